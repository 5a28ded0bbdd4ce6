"""Maps and charts as images inside the page. Their words are HTML, so a phone can show them."""

from __future__ import annotations

import base64
import io
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import LightSource
from matplotlib.figure import Figure
from matplotlib.image import imsave

from terrain_sun.analysis.drawing import MISSING_LETTER
from terrain_sun.base.errors import ignoring
from terrain_sun.dem.grid import Window
from terrain_sun.dem.terrain.pyramid import Terrain
from terrain_sun.output.styles import RAMPS

DARKEST, SUNNIEST = "#2a71b2", "#e8731d"
_VOID = 0.93  # a light grey


def _jpeg_quality(pixels: int) -> int:
    """Rough ground compresses badly, and the page must stay small enough to send."""
    if pixels < 1e6:
        return 88
    return 70 if pixels < 2.5e6 else 55


def _data_url(data: io.BytesIO, kind: str) -> str:
    return f"data:image/{kind};base64,{base64.b64encode(data.getvalue()).decode()}"


@dataclass(frozen=True)
class Scale:
    """A ramp of colours, stretched from ``low`` to ``high``."""

    ramp: str
    low: float
    high: float

    @property
    def gradient(self) -> str:
        return ",".join(f"#{colour}" for colour in RAMPS[self.ramp].split())

    @property
    def labels(self) -> list[str]:
        decimals = int(np.clip(2 - math.floor(math.log10(self.high - self.low)), 0, 6))
        return [f"{value:,.{decimals}f}" for value in np.linspace(self.low, self.high, 5)]

    def colours(self, values: np.ndarray) -> np.ndarray:
        along = (values - self.low) / (self.high - self.low)
        return colormaps[self.ramp](along, bytes=True)[..., :3] / np.float32(255)


class Painter:
    """Draws a run's thumbnails upright, in the shape that they have on the ground."""

    def __init__(self, terrain: Terrain, heights: np.ndarray) -> None:
        self._terrain = terrain
        geometry, (rows, columns) = terrain.geometry, terrain.grid.window.shape
        width, height = geometry.sizes(geometry.middle[0])[0] * (columns, rows)
        self.shape = float(np.clip(width / height, 0.1, 10))
        self.north = float(np.degrees(np.arctan2(*geometry.centre.pole[:2])))
        # The scale bar is 1, 2 or 5 times a power of ten, and at most a quarter of the width.
        unit = 10 ** math.floor(math.log10(width / 4))
        length = max(step * unit for step in (1, 2, 5) if step * unit <= width / 4)
        self.bar_share = 100 * length / width
        self.bar_text = f"{length / 1000:g} km" if length >= 1000 else f"{length:g} m"
        z = terrain.upright.array(heights)
        self._shade = np.ones_like(z)
        if min(z.shape) > 1:
            # Lit from the equator's side, or the relief would work against the radiation.
            light = LightSource(self.north + (160 if geometry.centre.latitude > 0 else 20), 55)
            rises = np.gradient(z, -height / z.shape[0], width / z.shape[1])
            normals = np.stack([-rises[1], -rises[0], np.ones_like(z)], -1)
            lit = normals @ light.direction / np.linalg.norm(normals, axis=-1)
            self._shade = np.clip(np.nan_to_num(lit / light.direction[2], nan=1), 0, 1.15)

    def _image(self, colours: np.ndarray, values: np.ndarray) -> str:
        colours[np.isnan(values)] = _VOID
        pixels, data = (np.clip(colours, 0, 1) * 255).round().astype(np.uint8), io.BytesIO()
        repeat = max(1, 256 // max(values.shape))  # so that few cells show as cells
        pixels = pixels.repeat(repeat, 0).repeat(repeat, 1)
        imsave(data, pixels, format="jpeg", pil_kwargs={"quality": _jpeg_quality(values.size)})
        return _data_url(data, "jpeg")

    def map(self, values: np.ndarray, scale: Scale, relief: bool = False) -> str:
        values = self._terrain.upright.array(values)
        colours = scale.colours(values)
        if relief:
            colours = colours * (0.65 + 0.35 * self._shade[..., None])
        return self._image(colours, values)

    def extremes(self, classes: np.ndarray) -> str:
        classes = self._terrain.upright.array(classes)
        dark, sunny = (
            np.frombuffer(bytes.fromhex(c[1:]), np.uint8) / 255 for c in (DARKEST, SUNNIEST)
        )
        # A pixel is the mean of many cells' classes. The root keeps a few of them visible.
        cover = np.sqrt(np.abs(classes))[..., None]
        colour = np.where(classes[..., None] < 0, dark, sunny)
        hillshade = 0.5 + 0.35 * self._shade[..., None]
        return self._image(hillshade * (1 - cover) + colour * cover, classes)

    def pin(self, row: int, column: int) -> tuple[float, float]:
        """Where a cell lies in a picture, in percent from the left and the top."""
        top, _, left, _ = self._terrain.upright.window(Window(row, row + 1, column, column + 1))
        grid = self._terrain.grid
        return round(100 * (left + 0.5) / grid.width, 2), round(100 * (top + 0.5) / grid.height, 2)


class Line(NamedTuple):
    label: str
    values: np.ndarray
    colour: str | None


def monthly_chart(months: list[str], lines: list[Line], units: str) -> str:
    figure = Figure(figsize=(5.4, 3.4), layout="constrained")
    axes = figure.add_subplot()
    handles = [
        axes.plot(values, "o-", markersize=3, color=colour)[0] for _, values, colour in lines
    ]
    most_ticks = 12 if len(months[0]) < 4 else 6  # "Jan", or "Jan 2022"
    step = math.ceil(len(months) / most_ticks)
    axes.set_xticks(range(0, len(months), step), months[::step])
    axes.set(ylabel=units, ylim=(0, None))
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(axis="y", color="#e6e6e6")
    # Matplotlib leaves out a label that starts with an underscore, so a blank comes first.
    labels = [" " + "".join(filter(str.isprintable, label[:22])) for label, _, _ in lines]
    legend = figure.legend(handles, labels, loc="outside lower center", ncols=3, frameon=False)
    for text in legend.get_texts():
        text.set(parse_math=False, fontsize=9)
    data = io.BytesIO()
    with ignoring(UserWarning, MISSING_LETTER):
        figure.savefig(data, format="png", dpi=200, metadata={"Software": None})
    return _data_url(data, "png")
