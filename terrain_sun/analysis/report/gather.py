"""The one pass over a run's maps that yields a report's figures and small pictures."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from datetime import date
from typing import TYPE_CHECKING, NamedTuple, TypeVar

import numpy as np

from terrain_sun.analysis.report.extremes import Extremes
from terrain_sun.analysis.report.results import Results
from terrain_sun.analysis.report.tally import Moments, add_histograms, class_areas
from terrain_sun.analysis.report.thumbnail import TILE, Thumbnail
from terrain_sun.base.progress import Listener, counter
from terrain_sun.dem.grid import Window
from terrain_sun.sun.timeline import Batch

if TYPE_CHECKING:
    from terrain_sun.analysis.report.zones import Zones

LARGE, SMALL = 2048, 640  # the most pixels along a side of a picture
_MOST_MONTHS = 24  # that get a picture
_DAYS = ((3, 21), (6, 21), (12, 21))  # an equinox and the solstices, as (month, day)
Result = TypeVar("Result")


@dataclass
class Day:
    """The hours of an equinox or a solstice."""

    day: date
    spans: Batch
    maps: Thumbnail
    moments: Moments


class Cell(NamedTuple):
    """Cells sort by their radiation over the whole range."""

    radiation: float
    row: int
    column: int


@dataclass
class Findings:
    """``classes`` holds each period's area by class; ``ends`` the darkest and sunniest cell."""

    pictures: dict[str, Thumbnail]
    moments: dict[str, Moments] = field(default_factory=dict)
    classes: list[np.ndarray] = field(default_factory=list)
    ends: list[Cell] = field(default_factory=list)
    days: list[Day] = field(default_factory=list)

    def add(self, tile: _TileFindings) -> None:
        for layer, moments in tile.moments.items():
            earlier = self.moments.get(layer)
            self.moments[layer] = moments if earlier is None else earlier + moments
        self.classes = list(map(add_histograms, self.classes, tile.classes))
        candidates = self.ends + tile.ends
        if candidates:
            self.ends = [min(candidates), max(candidates)]


class _TileFindings(NamedTuple):
    moments: dict[str, Moments]
    classes: list[np.ndarray]
    ends: list[Cell]
    for_zones: tuple[np.ndarray, ...]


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


def _darkest_and_sunniest(tile: Window, radiation: np.ndarray) -> list[Cell]:
    if np.isnan(radiation).all():
        return []
    ends = []
    for index in (np.nanargmin(radiation), np.nanargmax(radiation)):
        row, column = divmod(int(index), tile.shape[1])
        ends.append(Cell(float(radiation[row, column]), tile.top + row, tile.left + column))
    return ends


def gather(results: Results, extremes: Extremes, zones: Zones | None, tell: Listener) -> Findings:
    """Also hands each tile to ``extremes`` and ``zones``."""
    shape, months = results.grid.window.shape, len(results.periods) - 1
    large = ("radiation", "flat_ratio", "equator_ratio", "elevation", "extremes")
    pictures = {name: Thumbnail(shape, LARGE) for name in large}
    pictures["months"] = Thumbnail(shape, SMALL, min(months, _MOST_MONTHS))
    findings = Findings(pictures, classes=[np.zeros(0)] * (months + 1))

    def read(tile: Window) -> _TileFindings:
        layers = results.values(tile)
        map_areas, sloping_areas = results.areas(tile)
        radiation = layers["radiation"]
        whole_range = radiation[-1]
        for name, maps in layers.items():
            pictures[name].put(tile, maps[-1:])
        pictures["months"].put(tile, radiation)
        pictures["elevation"].put(tile, results.terrain.dem.read(tile)[None])
        extremes.keep(tile, whole_range, map_areas)
        valid = ~np.isnan(whole_range)
        weights = map_areas[valid].astype(float)
        return _TileFindings(
            moments={name: Moments.of_maps(maps, map_areas) for name, maps in layers.items()},
            classes=[
                class_areas(values[valid], weights, classes.factor, classes.width)
                for values, classes in zip(radiation, results.classes, strict=True)
            ],
            ends=_darkest_and_sunniest(tile, whole_range),
            for_zones=(radiation, map_areas, sloping_areas) if zones else (),
        )

    for tile, in_tile in _in_order(read, results, tell, "Reading"):
        findings.add(in_tile)
        if zones is not None:
            zones.add(tile, *in_tile.for_zones)
    findings.days = list(_days(results, tell))
    return findings


def _days(results: Results, tell: Listener) -> Iterator[Day]:
    if results.hourly is None:
        return
    wanted, first_band = set(_DAYS), 0
    for number, spans in enumerate(results.timeline.spans("hourly")):
        day = spans[0].label.date()
        if (day.month, day.day) in wanted:
            wanted.remove((day.month, day.day))  # of several years, the first is shown
            yield _day(results, number, range(first_band, first_band + len(spans)), spans, tell)
        first_band += len(spans)


def _day(results: Results, number: int, bands: range, spans: Batch, tell: Listener) -> Day:
    day = spans[0].label.date()
    maps = Thumbnail(results.grid.window.shape, SMALL // 2, len(spans))

    def read(tile: Window) -> Moments:
        assert results.hourly is not None
        values = results.hourly.read(bands, tile, number)
        maps.put(tile, values)
        map_areas, _ = results.areas(tile)
        return Moments.of_maps(values, map_areas)

    first, *rest = (moments for _, moments in _in_order(read, results, tell, f"Reading {day}"))
    return Day(day, spans, maps, sum(rest, first))
