"""What a run delivers: one product for each layer and period, and the files that hold it."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import timedelta
from typing import NamedTuple

from terrain_sun.sun.timeline import Batch, Span

_SUFFIXES = {"gtiff": ".tif", "netcdf": ".nc", "zarr": ".zarr"}
_LABELS = {"annual": "%Y", "monthly": "%Y-%m", "daily": "%Y-%m-%d", "hourly": "%Y-%m-%d %H:%M"}
REPORT_INPUTS = "report_inputs"


class BandGroup(NamedTuple):
    """The bands of a product that one task makes; without a time axis, one band and no spans."""

    task: int
    spans: Batch

    @property
    def bands(self) -> int:
        return len(self.spans) or 1


@dataclass(frozen=True)
class Product:
    """``for_report`` marks what is kept only so that the folder alone can make a report."""

    layer: str
    period: str | None
    title: str
    units: str
    clock: str
    band_groups: tuple[BandGroup, ...]
    for_report: bool = False
    band_titles: tuple[str, ...] = ()

    @property
    def name(self) -> str:
        return f"{self.layer}_{self.period}" if self.period else self.layer

    @property
    def cyclic(self) -> bool:
        """Whether the values are angles on a circle, which cannot be averaged."""
        return self.layer == "aspect"

    def describe(self, band: int, span: Span | None) -> str:
        """A band's description."""
        if span is None:
            return self.band_titles[band] if self.band_titles else self.title
        if span.until == span.label:
            return f"{self.layer} from {span.label:%Y-%m-%d %H:%M}"
        if self.period not in _LABELS:
            last = span.until.date() - timedelta(1)
            return f"{self.layer} {span.label:%Y-%m-%d} to {last}"
        text = f"{self.layer} {span.label.strftime(_LABELS[self.period])}"
        return f"{text} {offset_text(span, self.clock)}" if self.period == "hourly" else text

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
    hours, minutes = divmod(abs(round(span.offset / 60)), 60)
    return f"UTC{'-' if span.offset < 0 else '+'}{hours:02}:{minutes:02}"
