"""A run with the zones in which it is wanted, and the means that come of it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from terrain_sun.analysis.edges import warn_of_edge_over
from terrain_sun.analysis.places import attributes_table
from terrain_sun.analysis.zones import means
from terrain_sun.analysis.zones.members import HeightBands, Membership
from terrain_sun.analysis.zones.outlines import Zone, read_zones
from terrain_sun.analysis.zones.series import Totals, add_up
from terrain_sun.base.downloads.service import COPERNICUS, is_named
from terrain_sun.base.errors import InputError, OptionError, warn
from terrain_sun.base.progress import Listener
from terrain_sun.engine.layers import ENERGY, LAYERS, ratio, scale_of
from terrain_sun.engine.prepare import prepare
from terrain_sun.engine.run import Run
from terrain_sun.engine.sums import LEVEL
from terrain_sun.options.run import RunOptions
from terrain_sun.options.time import Period
from terrain_sun.options.zones import ZoneOptions
from terrain_sun.sun.timeline import Span

_MEANINGS = {
    "of-maps": "Means are per square metre of the receiving surface, weighted by true map area.",
    "per-sloping-area": "Means are per square metre of slope: times sloping_area_m2, the total.",
    "per-map-area": "Radiation is per square metre of the map: times area_m2, the total.",
}
_MOST_TRIED = 20  # zones, for the warning of the edge; each reads some fifty cells one by one
_WHOLE = 0.9995  # a share that is written as 1 to three decimals, and needs no remark
_MARGIN = 200  # metres; two cells of the coarser Copernicus DEM, so that no zone loses a cell


def _is_copernicus(dem: Any) -> bool:
    sources = dem if isinstance(dem, list | tuple) else [dem]
    return any(is_named(one, COPERNICUS) for one in sources)


def _box_around(zones: Any) -> str:
    """As an `area`, which says what part of a world-wide DEM is wanted."""
    from terrain_sun.dem.copernicus.box import box_of_area

    try:
        box = box_of_area(zones).grown(_MARGIN)
    except (InputError, OptionError) as error:
        raise type(error)(str(error).replace("`area`", "`zones`")) from None
    return ",".join(map(str, [*box, "EPSG:4326"]))


@dataclass(frozen=True)
class ZoneRun:
    run: Run
    zones: list[Zone]
    membership: Membership
    options: ZoneOptions
    id_column: str | None

    @classmethod
    def prepare(
        cls,
        dem: Any,
        source: Any,
        run_options: RunOptions,
        options: ZoneOptions,
        id_column: str | None,
        also: tuple[Period, ...] = (),
    ) -> ZoneRun:
        """``also`` adds to the default periods."""
        surface, encoding = run_options.surface.surface, run_options.station.encoding
        if options.zone_mean != "of-maps" and surface != "terrain":
            raise OptionError(
                f"`zone_mean={options.zone_mean!r}` shares out the light on the ground, and "
                f"`surface={surface!r}` is not the ground: leave one of them out."
            )
        if run_options.real_sky.weather is None:  # then it serves only the zones' file
            run_options = replace(run_options, station=replace(run_options.station, encoding=None))
        # Zones keep to tiles of their own, so the memory is to be shared out for those.
        run_options = replace(run_options, machine=replace(run_options.machine, chunk_size=None))
        if run_options.terrain.area is None and _is_copernicus(dem):
            around = replace(run_options.terrain, area=_box_around(source))
            run_options = replace(run_options, terrain=around)
        run = prepare(dem, run_options, also)
        terrain = run.engine.terrain
        zones = read_zones(source, terrain.grid, id_column, encoding)
        bands = HeightBands(options.height_bands) if options.height_bands else None
        return cls(run, zones, Membership(zones, terrain, bands), options, id_column)

    @property
    def meaning(self) -> str:
        """What a mean is, in a sentence."""
        return _MEANINGS[self.options.zone_mean]

    @property
    def periods(self) -> tuple[str, ...]:
        return self.run.periods if self.run.engine.timed_layers else ()

    @property
    def users_columns(self) -> pd.DataFrame:
        """The user's other attributes, with a row for each zone."""
        return attributes_table([zone.attributes for zone in self.zones])

    def spans(self, period: str) -> list[Span]:
        return list(chain.from_iterable(step.spans.get(period, ()) for step in self.run.plan))

    def _warn_of_edge(self) -> None:
        engine, terrain = self.run.engine, self.run.engine.terrain
        if engine.light.sun.no_shadows or not engine.timed_layers:
            return
        named = [
            (zone.name, terrain.upright.stored_window(self.membership.window(number)))
            for number, zone in enumerate(self.zones)
            if not zone.fault
        ]
        warn_of_edge_over(terrain, "zone", named, _MOST_TRIED)

    def compute(self, tell: Listener, scratch: Path | None = None) -> ZoneMeans:
        self._warn_of_edge()
        by_sloping_area = self.options.zone_mean != "of-maps"
        totals = add_up(self.run, self.membership, by_sloping_area, tell, scratch)
        if not totals.cells.any():
            where = "nodata" if self.run.engine.area is None else "nodata or outside `area`"
            raise InputError(
                f"Every zone that meets the DEM lies on {where}: check the place and CRS of "
                "`zones`."
            )
        found = ZoneMeans(self, totals)
        for remark in found.remarks:
            warn(remark)
        return found


class ZoneMeans:
    """The results, with a row for each group: a zone, or a band of one."""

    def __init__(self, zone_run: ZoneRun, totals: Totals) -> None:
        self.zone_run, self._totals = zone_run, totals
        self.zone_of = np.array([group.zone for group in zone_run.membership.groups])
        by_map_area = zone_run.options.zone_mean == "of-maps"
        self._weights = totals.map_area if by_map_area else totals.sloping_area
        cells = np.bincount(self.zone_of, totals.cells)
        self._with_values = cells / np.maximum(totals.centres, 1)  # a share of each zone's cells
        self.covered = self._with_values * [zone.on_dem for zone in zone_run.zones]
        self._scales: dict[str, np.ndarray] = {}

    def _note(self, number: int) -> str:
        zone = self.zone_run.zones[number]
        lacking = "on nodata"
        if self.zone_run.run.engine.area is not None:
            lacking = "on nodata or outside the area"
        if zone.fault or not self._with_values[number]:
            return zone.fault or f"lies {lacking}"
        notes = []
        if zone.on_dem < _WHOLE:
            notes.append("lies partly outside the DEM")
        if self._with_values[number] < _WHOLE:
            notes.append(f"lies partly {lacking}")
        if self.zone_run.membership.between_centres[number]:
            notes.append("holds no cell's centre, so it takes the cell under it")
        return " and ".join(notes)

    @cached_property
    def notes(self) -> list[str]:
        """What is amiss with each zone, or nothing."""
        return [self._note(number) for number in range(len(self.zone_run.zones))]

    @cached_property
    def remarks(self) -> list[str]:
        """A line for each kind of note, however many zones have it."""
        zones, by_note = self.zone_run.zones, dict[str, list[int]]()
        for number, note in enumerate(self.notes):
            by_note.setdefault(note, []).append(number)
        by_note.pop("", None)
        lines = []
        for note, (first, *others) in by_note.items():
            line = f"Zone {zones[first].name[:80]!r} {note}"
            if not self.covered[first]:
                line += ": its values are left empty"
            elif self.covered[first] < _WHOLE:
                line += f": its means are of {self.covered[first]:.1%} of it"
            lines.append(f"{line}. The same goes for {len(others)} more." if others else f"{line}.")
        return lines

    @cached_property
    def edges(self) -> np.ndarray | None:
        """The lower and upper edge of each group's band, (2, group); None without bands."""
        stated, groups = self.zone_run.options.height_bands, self.zone_run.membership.groups
        if stated is None:
            return None
        return np.transpose([HeightBands(stated).edges(group.band) for group in groups])

    def measures(self) -> pd.DataFrame:
        """The size and mean height of each group's covered part."""
        totals, zones = self._totals, self.zone_run.zones
        # Whole cells stand for a zone, but its area is that of its own outline.
        outlines = np.array([zone.shape.area for zone in zones])
        per_cell = (outlines / np.maximum(totals.centres, 1))[self.zone_of]
        columns = {
            "area_m2": (totals.map_area * per_cell).astype(np.float32),
            "sloping_area_m2": (totals.sloping_area * per_cell).astype(np.float32),
            "cells": totals.cells.astype(int),
            "covered_share": self.covered[self.zone_of].round(4),
            "elevation_m": ratio(totals.weighted_height, self._weights).astype(np.float32),
        }
        return pd.DataFrame(columns)

    def _to_units(self, period: str) -> np.ndarray:
        if period not in self._scales:
            if period == "total":  # its span may be dated otherwise than its days
                months = chain(*self.zone_run.run.timeline.batches("monthly"))
                hours = [sum(span.hours for span in months)]
            else:
                hours = [span.hours for span in self.zone_run.spans(period)]
            self._scales[period] = scale_of(self.zone_run.run.engine.units, np.array(hours))
        return self._scales[period]

    def values(self, layer: str, period: str | None, groups: slice = slice(None)) -> np.ndarray:
        """A layer's means (group, time) in the run's units. A static layer has no period."""
        totals = self._totals

        def mean_term(name: str, term: str) -> np.ndarray:
            areas = self._weights
            on_ground = LAYERS[name].units is ENERGY and name not in LEVEL and term == "value"
            if on_ground and self.zone_run.options.zone_mean == "per-map-area":
                areas = totals.map_area
            return ratio(np.asarray(totals.sums[period, name, term][groups]), areas[groups, None])

        found = means.mean(layer, mean_term)
        if period is not None and LAYERS[layer].units is ENERGY:
            found = found * self._to_units(period)
        return found.astype(np.float32)
