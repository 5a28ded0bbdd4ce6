"""The one pass over a run's maps that yields a report's figures and small pictures."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from datetime import date
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from terrain_sun.analysis.report.extremes import Extremes
from terrain_sun.analysis.report.results import Results
from terrain_sun.analysis.report.tally import Moments, class_areas, grown_sum
from terrain_sun.base.progress import Listener, counter
from terrain_sun.dem.grid import Window
from terrain_sun.sun.timeline import Batch
from terrain_sun_kernels.resample import halve_mean

if TYPE_CHECKING:
    from terrain_sun.analysis.report.zones import Zones

TILE = 512
LARGE, SMALL = 2048, 640  # the most pixels along a side of a picture
_DAYS = ((3, 21), (6, 21), (12, 21))
Result = TypeVar("Result")


class Thumbnail:
    """Maps averaged down by a power of two, filled tile by tile."""

    def __init__(self, shape: tuple[int, int], most: int, bands: int = 1) -> None:
        self._halvings = min(((max(shape) - 1) // most).bit_length(), TILE.bit_length() - 1)
        size = [-(-cells >> self._halvings) for cells in shape]
        self.values = np.full((bands, *size), np.nan, np.float32)

    def put(self, tile: Window, values: np.ndarray) -> None:
        top, left = tile.top >> self._halvings, tile.left >> self._halvings
        for target, band in zip(self.values, values, strict=False):
            for _ in range(self._halvings):
                if any(odd := [size % 2 for size in band.shape]):
                    band = np.pad(band, [(0, extra) for extra in odd], "edge")
                fine = np.ascontiguousarray(band)
                halve_mean(fine, band := np.empty([size // 2 for size in fine.shape], np.float32))
            target[top : top + band.shape[0], left : left + band.shape[1]] = band


@dataclass
class Day:
    """The hours of an equinox or a solstice."""

    day: date
    spans: Batch
    maps: Thumbnail
    moments: Moments


@dataclass
class Findings:
    """``classes`` holds each column's area by class; ``ends`` the darkest and sunniest cell."""

    pictures: dict[str, Thumbnail]
    moments: dict[str, Moments] = field(default_factory=dict)
    classes: list[np.ndarray] = field(default_factory=list)
    ends: list[tuple[float, int, int]] = field(default_factory=list)
    days: list[Day] = field(default_factory=list)


def _in_order(
    function: Callable[[Window], Result], results: Results, tell: Listener, stage: str
) -> Iterator[tuple[Window, Result]]:
    """Tiles go to the threads a few at a time, so that results do not pile up."""
    tiles, workers = results.grid.window.tiles(TILE), min(results.workers, 4)
    done = counter(tell, stage, len(tiles))
    with ThreadPoolExecutor(workers) as pool:
        for first in range(0, len(tiles), 4 * workers):
            some = tiles[first : first + 4 * workers]
            for pair in zip(some, pool.map(function, some), strict=True):
                yield pair
                done()


def gather(results: Results, extremes: Extremes, zones: Zones | None, tell: Listener) -> Findings:
    shape, months = results.grid.window.shape, len(results.columns) - 1
    large = ("radiation", "flat_ratio", "equator_ratio", "elevation", "extremes")
    pictures = {name: Thumbnail(shape, LARGE) for name in large}
    pictures["months"] = Thumbnail(shape, SMALL, min(months, 24))
    found = Findings(pictures, classes=[np.zeros(0)] * (months + 1))
    # Months are classed by their sum in kWh/m2, and the whole range by its mean in W/m2.
    factors = results.kwh_per_unit * ([1] * months + [1000 / results.hours[-1]])

    def read(tile: Window) -> Any:
        values, (level, sloping) = results.values(tile), results.areas(tile)
        radiation = values["radiation"]
        for name, columns in values.items():
            pictures[name].put(tile, columns[-1:])
        pictures["months"].put(tile, radiation)
        pictures["elevation"].put(tile, results.terrain.dem.read(tile)[None])
        extremes.keep(tile, radiation[-1], level)
        valid = ~np.isnan(radiation[-1])
        weights, ends = level[valid].astype(float), []
        classes = [
            class_areas(v[valid], weights, f) for v, f in zip(radiation, factors, strict=True)
        ]
        for pick in (np.nanargmin, np.nanargmax) if len(weights) else ():
            row, column = divmod(int(pick(radiation[-1])), tile.shape[1])
            ends.append((float(radiation[-1, row, column]), tile.top + row, tile.left + column))
        moments = {name: Moments.of(columns, level) for name, columns in values.items()}
        return moments, classes, ends, (radiation, level, sloping) if zones else ()

    for tile, (moments, classes, ends, cells) in _in_order(read, results, tell, "Reading"):
        found.moments = {
            n: found.moments[n] + m if found.moments else m for n, m in moments.items()
        }
        found.classes = list(map(grown_sum, found.classes, classes))
        ends = sorted(found.ends + ends)
        found.ends = ends[:1] + ends[-1:]
        if zones is not None:
            zones.add(tile, *cells)
    found.days = list(_days(results, tell))
    return found


def _days(results: Results, tell: Listener) -> Iterator[Day]:
    stored, first, wanted = results.hourly, 0, set(_DAYS)
    for number, spans in enumerate(results.timeline.spans("hourly") if stored else ()):
        bands, day = range(first, first := first + len(spans)), spans[0].label.date()
        if (day.month, day.day) in wanted:
            wanted.remove((day.month, day.day))
            yield _day(results, number, bands, spans, tell)


def _day(results: Results, number: int, bands: range, spans: Batch, tell: Listener) -> Day:
    maps, day = Thumbnail(results.grid.window.shape, SMALL // 2, len(spans)), spans[0].label.date()

    def read(tile: Window) -> Moments:
        assert results.hourly is not None
        values = results.hourly.read(bands, tile, number)
        maps.put(tile, values)
        return Moments.of(values, results.areas(tile)[0])

    head, *rest = (moments for _, moments in _in_order(read, results, tell, f"Reading {day}"))
    return Day(day, spans, maps, sum(rest, head))
