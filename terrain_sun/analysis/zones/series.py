"""Adds up each layer over each group's cells, for every period.

Tiles are surveyed in order, and each leaves *pieces*: tables where it can, or else its survey.
When the pieces fill their room, all the run's periods are summed over them, and they are let go.
Each piece is summed on its own and added in its turn, so no result depends on that room or on the
number of threads.
"""

from __future__ import annotations

import tempfile
from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import NamedTuple, TypeVar

import numpy as np

from terrain_sun.analysis.zones import means
from terrain_sun.analysis.zones.members import Members, Membership
from terrain_sun.analysis.zones.tables import GroupSums, Tabulated, tabulations
from terrain_sun.base.progress import Listener, Progress, counter
from terrain_sun.dem.grid import Window
from terrain_sun.engine.core import Engine, Maps, Task
from terrain_sun.engine.run import Run
from terrain_sun.engine.survey import Survey, Timescale

Result = TypeVar("Result")

# A table serves one group and a map one cell. With fewer cells than these for each group, the
# maps are the quicker; months are looked up so fast that it takes many more.
CELLS_FOR_TABLE = {"hourly": 60, "daily": 60, "monthly": 3000}
# Each stretch of time is summed once and not needed again, so a larger cache would only fill.
_LIGHT_CACHE_PER_THREAD = 32_000_000
_MOST_IN_MEMORY = 200_000_000  # bytes of sums, beyond which they go into a scratch file


def _timescale(task: Task) -> Timescale:
    return "hours" if task.periods[0] == "hourly" else "days"


def _sums_of_maps(engine: Engine, maps: Maps, members: Members) -> GroupSums:
    found: GroupSums = {}
    for (period, layer), stored in maps.items():
        bands = defaultdict(list)
        for band in engine.terrain.upright.array(stored):  # one by one, as zones may lie many deep
            for term, values in means.terms(layer, members.of(band)):
                bands[term].append(members.add_up(values * members.weights))
        found |= {(period, layer, term): np.stack(sums, 1) for term, sums in bands.items()}
    return found


@dataclass(frozen=True)
class Mapped:
    """The plain way, which serves any layer: make a tile's maps, and add up their cells."""

    timescale: Timescale
    survey: Survey
    members: Members

    @property
    def groups(self) -> np.ndarray:
        return self.members.groups

    @property
    def nbytes(self) -> int:
        survey = self.survey
        shares = [entry[-1] for blend in survey.blends.values() for entry in blend.parts]
        arrays = [survey.horizons, survey.normals, survey.views, *(one.weights for one in shares)]
        return sum(array.nbytes for array in arrays) + 3 * self.members.weights.nbytes

    def sums(self, engine: Engine, task: Task) -> GroupSums:
        return _sums_of_maps(engine, engine.maps(self.survey, task), self.members)


Piece = Tabulated | Mapped


class _Surveyed(NamedTuple):
    """``measures`` is (4, group), in the order of ``Totals``."""

    survey: Survey
    members: Members
    measures: np.ndarray
    static: GroupSums


@dataclass
class Totals:
    """For each group. ``centres`` is for each zone, and counts its cells without a value too."""

    cells: np.ndarray
    map_area: np.ndarray
    sloping_area: np.ndarray
    weighted_height: np.ndarray
    centres: np.ndarray
    sums: GroupSums


def _room_for_sums(run: Run, groups: int, scratch: Path | None) -> GroupSums:
    lengths: dict[tuple[str | None, str, str], int] = {}
    for layer in run.engine.static_layers:
        lengths |= {(None, layer, term): 1 for term in means.term_names(layer)}
    for period in run.periods:
        length = sum(len(step.spans.get(period, ())) for step in run.plan)
        for layer in run.engine.timed_layers:
            lengths |= {(period, layer, term): length for term in means.term_names(layer)}
    if scratch is None or 8 * groups * sum(lengths.values()) <= _MOST_IN_MEMORY:
        return {key: np.zeros((groups, length)) for key, length in lengths.items()}
    sums: GroupSums = {}
    for key, length in lengths.items():
        with tempfile.TemporaryFile(dir=scratch) as file:  # the map outlives it, nameless
            sums[key] = np.memmap(file, float, "w+", shape=(groups, length))
    return sums


class _Adder:
    def __init__(
        self, run: Run, pool: ThreadPoolExecutor, by_sloping_area: bool, tell: Listener
    ) -> None:
        self._run, self._engine, self._pool = run, run.engine, pool
        self._by_sloping_area, self._tell = by_sloping_area, tell

    def _in_order(self, calls: Iterable[Callable[[], Result]]) -> Iterator[Result]:
        """Their results, with only a few computed ahead."""
        waiting: deque[Future[Result]] = deque()
        for call in calls:
            waiting.append(self._pool.submit(call))
            if len(waiting) > self._run.machine.workers:
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()

    def _survey(self, found: tuple[Window, Members] | None) -> _Surveyed | None:
        if found is None:
            return None
        engine, terrain, (window, members) = self._engine, self._engine.terrain, found
        survey = engine.survey(terrain.upright.stored_window(window), self._run.periods)
        members = members[members.of(survey.wanted)]  # those inside `area`
        if not len(members.weights):
            return None
        steps = members.of(terrain.geometry.field(window, lambda frames: frames.steps))
        map_area = np.abs(steps[0].astype(float) * steps[2])
        sloping_area = map_area / members.of(survey.normals[2])
        members = replace(members, weights=sloping_area if self._by_sloping_area else map_area)
        heights = members.weights * members.of(terrain.ground(window))
        measures = members.add_up(
            np.stack([np.ones_like(heights), map_area, sloping_area, heights])
        )
        static = _sums_of_maps(engine, engine.static_maps(survey), members)
        return _Surveyed(survey, members, measures, static)

    def _suits_tables(self, tile: _Surveyed, timescale: Timescale) -> bool:
        engine = self._engine
        if engine.light.surface.facets > 1:  # each cell picks its own best tilt
            return False
        if not all(map(means.is_additive, engine.timed_layers)):
            return False
        finest = "daily" if "daily" in self._run.periods else "monthly"
        least = CELLS_FOR_TABLE["hourly" if timescale == "hours" else finest]
        return tile.survey.wanted.size >= least * len(tile.members.groups)

    def _piece_makers(
        self, membership: Membership, totals: Totals
    ) -> Iterator[Callable[[], Piece | None]]:
        """Surveys each tile, and adds to ``totals`` what does not depend on time."""
        surveys = (
            partial(self._survey, membership.in_tile(tile, totals.centres))
            for tile in membership.tiles
        )
        measured = totals.cells, totals.map_area, totals.sloping_area, totals.weighted_height
        for number, tile in enumerate(self._in_order(surveys), 1):
            self._tell(Progress("Surveying", number, len(membership.tiles)))
            if tile is None:
                continue
            for total, values in zip(measured, tile.measures, strict=True):
                total[tile.members.groups] += values
            for key, values in tile.static.items():
                totals.sums[key][tile.members.groups] += values
            for timescale in sorted(tile.survey.blends):
                if self._suits_tables(tile, timescale):
                    yield from tabulations(self._engine, tile.survey, tile.members, timescale)
                else:
                    yield partial(Mapped, timescale, tile.survey, tile.members)

    def _sum_over_time(self, pieces: list[Piece], sums: GroupSums) -> None:
        # Tables of one node go to one thread together, which then traces the sun's path once.
        teams: dict[Timescale, dict[object, list[int]]] = defaultdict(lambda: defaultdict(list))
        for number, piece in enumerate(pieces):
            team = piece.node if isinstance(piece, Tabulated) else number
            teams[piece.timescale][team].append(number)

        def sum_team(numbers: list[int], task: Task) -> dict[int, GroupSums]:
            return {number: pieces[number].sums(self._engine, task) for number in numbers}

        steps = [(step.task, step.spans) for step in self._run.plan if step.task is not None]
        results = self._in_order(
            partial(sum_team, numbers, task)
            for task, _ in steps
            for numbers in teams[_timescale(task)].values()
        )
        done, first = counter(self._tell, "Summing", len(steps)), defaultdict[str | None, int](int)
        for task, spans in steps:
            found: dict[int, GroupSums] = {}
            for _ in teams[_timescale(task)]:
                found |= next(results)
            for number in sorted(found):
                for key, values in found[number].items():
                    times = slice(first[key[0]], first[key[0]] + values.shape[1])
                    sums[key][pieces[number].groups, times] += values
            for period, batch in spans.items():
                first[period] += len(batch)
            done()

    def add(self, membership: Membership, totals: Totals) -> None:
        pieces: list[Piece] = []
        held = 0
        for piece in self._in_order(self._piece_makers(membership, totals)):
            if piece is None:
                continue
            pieces.append(piece)
            held += piece.nbytes
            if held > self._run.machine.cache:  # the room that a run of maps gives to the light
                self._sum_over_time(pieces, totals.sums)
                pieces, held = [], 0
        if pieces:
            self._sum_over_time(pieces, totals.sums)


def add_up(
    run: Run, membership: Membership, by_sloping_area: bool, tell: Listener, scratch: Path | None
) -> Totals:
    """The sums of the run's layers, with radiation in Wh/m2, each cell times its area.

    Sums that are too large for memory go into a nameless file in ``scratch``, if there is one.
    """
    layers = means.layers_to_add_up(run.engine.layers)
    run = replace(run, engine=replace(run.engine, layers=layers, units="Wh/m2"))
    workers = run.machine.workers
    run.engine.light.cache.budget = min(run.machine.cache, _LIGHT_CACHE_PER_THREAD * (workers + 1))

    groups, zones = len(membership.groups), len(membership.between_centres)
    cells, map_area, sloping_area, height = np.zeros((4, groups))
    sums = _room_for_sums(run, groups, scratch)
    totals = Totals(cells, map_area, sloping_area, height, np.zeros(zones), sums)
    pool = ThreadPoolExecutor(workers)
    try:
        _Adder(run, pool, by_sloping_area, tell).add(membership, totals)
    finally:
        pool.shutdown(cancel_futures=True)
    return totals
