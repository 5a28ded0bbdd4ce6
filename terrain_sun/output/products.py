"""What a run delivers: one product for each layer and period, and the files that hold it."""

from __future__ import annotations

from dataclasses import dataclass, field
from datetime import datetime, time, timedelta
from typing import Any, NamedTuple

from terrain_sun.engine.layers import LAYERS
from terrain_sun.sun.timeline import Batch, Span

_SUFFIXES = {"gtiff": ".tif", "netcdf": ".nc", "zarr": ".zarr"}
_LABELS = {"annual": "%Y", "monthly": "%Y-%m", "daily": "%Y-%m-%d", "hourly": "%Y-%m-%d %H:%M"}
REPORT_INPUTS = "report_inputs"


def is_cyclic(product_name: str) -> bool:
    """Whether a product's values are angles on a circle, which cannot be averaged."""
    layer = product_name if product_name in LAYERS else product_name.rpartition("_")[0]
    return layer in LAYERS and LAYERS[layer].cyclic


class BandGroup(NamedTuple):
    """The bands of a product that one task makes; without a time axis, one band and no spans."""

    task: int
    spans: Batch

    @property
    def bands(self) -> int:
        return len(self.spans) or 1


class Axis(NamedTuple):
    """A dimension other than time, y and x, such as the months that ``groupby`` gives."""

    name: str
    values: tuple[Any, ...]


@dataclass(frozen=True, eq=False)
class Product:
    """One layer for one period.

    ``for_report`` marks what is kept only so that the folder alone can make a report. The fields
    after ``band_titles`` serve maps that the user changed:

    - ``attrs`` and ``file_attrs`` are further attributes, of the variable and of the Dataset.
    - ``axes`` stand in place of time; the bands run through them, the last fastest.
    - ``stamps`` are the time coordinate where periods overlap, so that their starts will not do.
    - ``as_computed`` is False unless each value is the layer's own for its band's period.
    """

    layer: str
    period: str | None
    title: str
    units: str
    clock: str
    band_groups: tuple[BandGroup, ...]
    for_report: bool = False
    band_titles: tuple[str, ...] = ()
    attrs: dict[str, Any] = field(default_factory=dict)
    file_attrs: dict[str, Any] = field(default_factory=dict)
    axes: tuple[Axis, ...] = ()
    stamps: tuple[datetime, ...] = ()
    as_computed: bool = True

    @property
    def name(self) -> str:
        return f"{self.layer}_{self.period}" if self.period else self.layer

    @property
    def cyclic(self) -> bool:
        return is_cyclic(self.name)

    def describe(self, band: int, span: Span | None) -> str:
        """A band's description."""
        if self.band_titles:
            return self.band_titles[band]
        if span is None:
            return self.title
        return f"{self.layer} {span_text(span, self.period, self.clock)}"

    def files(self, file_format: str) -> list[File]:
        if self.for_report:
            return [File(f"{REPORT_INPUTS}/{self.name}.tif", self, self.band_groups)]
        if file_format == "gtiff" and self.period == "hourly":
            return [
                File(f"{self.name}/{group.spans[0].label:%Y-%m-%d}.tif", self, (group,))
                for group in self.band_groups
            ]
        return [File(self.name + _SUFFIXES[file_format], self, self.band_groups)]


@dataclass(frozen=True)
class File:
    """``path`` is relative to the output folder, with forward slashes."""

    path: str
    product: Product
    band_groups: tuple[BandGroup, ...]

    @property
    def is_geotiff(self) -> bool:
        return self.path.endswith(".tif")

    @property
    def spans(self) -> list[Span]:
        return [span for group in self.band_groups for span in group.spans]

    @property
    def bands(self) -> int:
        return sum(group.bands for group in self.band_groups)


def offset_text(span: Span, clock: str) -> str:
    """The clock during a period, such as UTC+02:00."""
    if clock == "solar":
        return "solar time"
    if clock == "unknown":
        return "on an unknown clock"
    hours, minutes = divmod(abs(round(span.offset / 60)), 60)
    return f"UTC{'-' if span.offset < 0 else '+'}{hours:02}:{minutes:02}"


def span_text(span: Span, period: str | None, clock: str) -> str:
    """A period in words. One of unknown length ends where it starts."""
    if span.until == span.label:
        return f"stamped {span.label:%Y-%m-%d %H:%M}"
    water_year = period == "annual" and span.label.month != 1  # which no one number names
    if period in _LABELS and not water_year:
        text = span.label.strftime(_LABELS[period])
        return f"{text} {offset_text(span, clock)}" if period == "hourly" else text
    if span.label.time() == span.until.time() == time():
        return f"{span.label:%Y-%m-%d} to {span.until.date() - timedelta(1)}"
    return f"{span.label:%Y-%m-%d %H:%M} to {span.until:%Y-%m-%d %H:%M}"
