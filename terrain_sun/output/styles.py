"""QGIS styles (.qml), so that a map opens in colour, with its units and its times."""

from __future__ import annotations

from datetime import datetime, timedelta
from pathlib import Path
from xml.etree.ElementTree import Element, ElementTree, SubElement, indent

import numpy as np

from terrain_sun.engine.layers import LAYERS
from terrain_sun.output.products import File

# Even samples of Matplotlib's colour maps, kept here because importing it takes half a second.
RAMPS = {
    "inferno": (
        "000004 0b0724 210c4a 3d0965 57106e 71196e 8a226a a32c61 bc3754 "
        "d24644 e45a31 f1731d f98e09 fcac11 f9cb35 f2ea69 fcffa4"
    ),
    "viridis": (
        "440154 48186a 472d7b 424086 3b528b 33638d 2c728e 26828e 21918c "
        "1fa088 28ae80 3fbc73 5ec962 84d44b addc30 d8e219 fde725"
    ),
    "RdBu_r": (
        "053061 175290 2a71b2 3f8ec0 6bacd1 9bc9e0 c2ddec e0ecf3 f7f6f6 "
        "fbe5d8 fbccb4 f5aa89 e48066 d05548 ba2832 930e26 67001f"
    ),
    "twilight": (
        "e2d9e2 c4ced4 95b5c7 7297c1 6276ba 5e51ad 592a8f 45135c 2f1436 "
        "4a1342 741e4f 983550 b25652 c27c63 cca389 d8c7be e2d9e2"
    ),
}
_FIXED_RANGE, _RANGE_PER_BAND = "0", "3"  # of Qgis::RasterTemporalMode
_MOST_RATIO = 2.0  # a few steep cells under a low sun must not wash out the rest


def ramp(layer: str, low: float, high: float) -> tuple[str, float, float]:
    """The colour map for a layer, and the values at its ends."""
    kind = LAYERS[layer].ramp if layer in LAYERS else "sun"
    if kind == "compass":
        return "twilight", 0.0, 360.0
    if layer == "extremes":
        return "RdBu_r", -1.25, 1.25
    if kind == "ratio":
        half = float(np.clip(max(1 - low, high - 1), 0.01, _MOST_RATIO - 1))
        return "RdBu_r", 1 - half, 1 + half
    name = "viridis" if kind == "plain" else "inferno"
    return name, low, high if high > low else low + 1


def _reading(time: datetime) -> str:
    """The clock's readings are marked as UTC, which QGIS shows unchanged."""
    return f"{time.isoformat()}Z"


def _band_ranges(file: File) -> list[tuple[datetime, datetime]]:
    """A band of unknown length is shown until the next, and the last as long as the one before."""
    ranges = [(span.label, span.until) for span in file.spans]
    for band, (begin, end) in enumerate(ranges):
        if end == begin and band + 1 < len(ranges):
            ranges[band] = begin, max(begin, ranges[band + 1][0])
        elif end == begin and band > 0:
            ranges[band] = begin, begin + abs(begin - ranges[band - 1][0])
    return ranges


def _times(root: Element, file: File) -> None:
    """A time range for each band, which QGIS 3.38 and later play in the temporal controller.

    QGIS shows the latest band that overlaps the controller's frame, and counts the frame's end as
    part of it. A band that included its beginning would thus be shown one frame early.
    """
    ranges = _band_ranges(file)
    mode = _RANGE_PER_BAND if len(ranges) > 1 else _FIXED_RANGE
    temporal = SubElement(root, "temporal", enabled="1", mode=mode, fetchMode="0")
    whole = SubElement(temporal, "fixedRange")
    SubElement(whole, "start").text = _reading(min(begin for begin, _ in ranges))
    SubElement(whole, "end").text = _reading(max(end for _, end in ranges))
    bands = SubElement(temporal, "ranges")
    for band, (begin, end) in enumerate(ranges, 1):
        times = {"begin": _reading(begin), "end": _reading(end)}
        SubElement(bands, "range", times, band=str(band), includeBeginning="0", includeEnd="0")
    last_begin, last_end = ranges[-1]
    if len(ranges) > 1 and file.product.period in ("monthly", "series") and last_end.day != 1:
        # QGIS misses a band that starts with the frame but ends before it, as a month cut short.
        bands[-1].set("begin", _reading(last_begin + timedelta(seconds=1)))


def _unit_suffix(units: str) -> str:
    """What follows a number in the legend."""
    if units in ("1", ""):
        return ""
    if units == "degree":
        return "°"
    return " " + units.replace("m2", "m²")


def _colours(root: Element, file: File, low: float, high: float) -> None:
    product = file.product
    ramp_name, low, high = ramp(product.layer, low, high)
    decimals = int(np.clip(2 - np.floor(np.log10(high - low)), 0, 6))  # three digits of the range

    def label(value: float) -> str:
        return f"{value:.{decimals}f}{_unit_suffix(product.units)}"

    band = file.bands // 2 + 1 if product.period == "hourly" else 1  # midnight shows nothing
    renderer = SubElement(
        SubElement(root, "pipe"),
        "rasterrenderer",
        classificationMin=repr(low),
        classificationMax=repr(high),
        band=str(band),
        type="singlebandpseudocolor",
        opacity="1",
        alphaBand="-1",
    )
    shader = SubElement(
        SubElement(renderer, "rastershader"),
        "colorrampshader",
        clip="0",
        colorRampType="INTERPOLATED",
        classificationMode="1",
        minimumValue=repr(low),
        maximumValue=repr(high),
        labelPrecision=str(decimals),
    )
    colours = RAMPS[ramp_name].split()
    for value, colour in zip(np.linspace(low, high, len(colours)).tolist(), colours, strict=True):
        SubElement(
            shader, "item", value=repr(value), color=f"#{colour}", alpha="255", label=label(value)
        )
    SubElement(
        shader,
        "rampLegendSettings",
        useContinuousLegend="1",
        orientation="2",
        direction="0",
        minimumLabel=label(low),
        maximumLabel=label(high),
    )


def write_style(path: Path, file: File, low: float | None, high: float | None) -> None:
    """``low`` and ``high`` span the whole product, so that all its bands share one scale."""
    root = Element("qgis", version="3.22.0", styleCategories="Symbology|Temporal")
    if file.spans:
        _times(root, file)
    _colours(root, file, low or 0.0, high or 0.0)
    indent(root)
    ElementTree(root).write(path, encoding="utf-8", xml_declaration=True)
