"""The ground must run on across the edge between two tiles.

A step there is measured against the steps between other lines of cells nearby. A true cliff may
follow the edge for a while, but not all the way, at one height, with ordinary ground on each side.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from terrain_sun.base.errors import InputError, warn
from terrain_sun.dem import georef
from terrain_sun.dem.checks import spread
from terrain_sun.dem.grid import Grid, Window
from terrain_sun.dem.tiles.placed import Placed, meeting, pairs

SHARED_ROWS = 2  # that resampled tiles may have in common
_AT_OPENING = 24  # seams
_DEPTH = 4  # lines that are read on each side: the fewest that show a step within one tile
_STRETCH, _STRETCHES = 128, 4  # of a seam that are read
_WIDEST_GAP = 5  # cells; a wider one is ground that was left out on purpose
_FEWEST_CELLS = 8
_UNIT_RATIOS = (1 / 0.3048, 10, 10 / 0.3048, 100, 1000)
_LONGEST_WALL = 500  # [m]; a shorter step of one height may be a building or a quay
_LOWEST_REFUSED = 5  # [m]; a lower step may be a dyke


class _Seam(NamedTuple):
    """``before`` lies above or left of ``line``, which is a row if ``axis`` is 0, else a column."""

    before: int
    after: int
    axis: int
    line: int
    span: tuple[int, int]

    def window(self, across: tuple[int, int], along: tuple[int, int]) -> Window:
        return Window(*across, *along) if self.axis == 0 else Window(*along, *across)


class Seams:
    """The seams of a mosaic. Each is checked once, and only the first doubt is told."""

    def __init__(
        self, tiles: list[Placed], bounds: np.ndarray, grid: Grid, resampled: bool
    ) -> None:
        self._tiles, self._cell = tiles, georef.cell_metres(grid)
        self._seams: list[_Seam] = []
        self._warned = False
        for first, second in pairs(bounds, _WIDEST_GAP + 1):
            for before, after in ((first, second), (second, first)):
                for axis in (0, 1):
                    self._add(before, after, axis, bounds, SHARED_ROWS if resampled else 0)
        windows = [one.window((one.line - 1, one.line + 1), one.span) for one in self._seams]
        self._bounds = np.array(windows, np.int64).reshape(-1, 4)
        self._checked = np.zeros(len(windows), bool)

    def _add(self, before: int, after: int, axis: int, bounds: np.ndarray, shared: int) -> None:
        # For each tile, its first and last line along each axis.
        ours, theirs = bounds[before].reshape(2, 2).tolist(), bounds[after].reshape(2, 2).tolist()
        end, line, along = ours[axis][1], theirs[axis][0], 1 - axis
        span = max(ours[along][0], theirs[along][0]), min(ours[along][1], theirs[along][1])
        if span[1] - span[0] < _FEWEST_CELLS:
            return
        seam = _Seam(before, after, axis, line, span)
        if -shared <= line - end <= 0:
            if min(line - ours[axis][0], theirs[axis][1] - line) >= _DEPTH:
                self._seams.append(seam)
        elif 0 < line - end <= _WIDEST_GAP and not meeting(bounds, seam.window((end, line), span)):
            self._doubt(
                f"{self._names(seam)} do not meet, and the {line - end}-cell gap between them is "
                "void: check that no rows or columns are missing."
            )

    def check_some(self) -> None:
        for index in range(0, len(self._seams), 1 + len(self._seams) // (_AT_OPENING + 1)):
            self._check(index)

    def check_in(self, window: Window) -> None:
        for index in meeting(self._bounds, window):
            self._check(index)

    def _names(self, seam: _Seam) -> str:
        before, after = (self._tiles[index].raster.name for index in seam[:2])
        return f"The edges of {before} and {after}"

    def _doubt(self, message: str) -> None:
        if not self._warned:
            self._warned = True
            warn(message)

    def _side(self, seam: _Seam, tile: int, lines: tuple[int, int]) -> np.ndarray:
        """Heights (lines, cells along the seam)."""
        stretches = spread(*seam.span, _STRETCH, _STRETCHES)
        parts = [self._tiles[tile].read(seam.window(lines, along)) for along in stretches]
        return np.hstack([part if seam.axis == 0 else part.T for part in parts])

    def _check(self, index: int) -> None:
        if self._checked[index]:
            return
        seam = self._seams[index]
        before = self._side(seam, seam.before, (seam.line - _DEPTH, seam.line))
        after = self._side(seam, seam.after, (seam.line, seam.line + _DEPTH))
        step = measure_step(np.vstack([before, after]).astype(float), self._cell)
        if step is not None:
            opening = f"{self._names(seam)} do not meet"
            way_past = "or give `trust_tiles=True` if the cliff is real"
            if step.ratio:
                raise InputError(
                    f"{opening}, as one has {step.ratio:.3g} times the other's heights: convert "
                    f"them to one unit, or declare each one's, {way_past}."
                )
            if step.steady:
                raise InputError(
                    f"{opening}, but step by {step.height:.3g} m all along: bring them to one "
                    f"height datum, {way_past}."
                )
            self._doubt(
                f"{opening}, but step by about {step.height:.3g} m: unless there is a cliff, "
                "check that they are tiles of one DEM, each in its right place."
            )
        self._checked[index] = True


class Step(NamedTuple):
    """``ratio`` is that of two units of height, if it explains the step."""

    height: float
    ratio: float | None = None
    steady: bool = False


def _excess(lines: np.ndarray) -> np.ndarray:
    """The rise between the middle two of four lines, beyond what the slopes beside it suggest."""
    rises = np.diff(lines, axis=0)
    return rises[1] - (rises[0] + rises[2]) / 2


def measure_step(lines: np.ndarray, cell: float) -> Step | None:
    """The step between the upper and lower four of eight lines of heights, if it stands out."""
    sea = (lines[3] == 0) | (lines[4] == 0)  # any coast may be a cliff, and 0 is 0 in any unit
    lines = lines[:, np.isfinite(lines).all(0) & ~sea]
    if lines.shape[1] < _FEWEST_CELLS:
        return None
    steps, before, after = _excess(lines[2:6]), lines[:4], lines[4:]
    roughness = max(np.median(np.abs(_excess(side))) for side in (before, after))
    least = min(2.0, 5 * cell)  # rounding to whole metres makes steps of up to 2 m
    typical = float(np.median(steps))
    one_way = abs(typical) > max(least, 3 * roughness) and np.mean(steps / typical > 0.25) >= 0.9
    if not one_way:
        all_along = np.mean(np.abs(steps) > max(least, 5 * roughness)) >= 0.8
        return Step(float(np.median(np.abs(steps)))) if all_along else None

    ratio = _unit_ratio(before[-1], after[0])
    lower, higher = (before, after) if typical > 0 else (after, before)
    if ratio is None and _is_level(lower) and not _is_level(higher):
        return None  # the shore of a lake
    scatter = np.median(np.abs(steps - typical))
    steady = (
        scatter < 2 * roughness + 0.02 * abs(typical)
        and abs(typical) >= _LOWEST_REFUSED
        and lines.shape[1] * cell >= _LONGEST_WALL
        and not _is_level(lower)
    )
    return Step(abs(typical), ratio, bool(steady))


def _is_level(heights: np.ndarray) -> bool:
    """Whether most of them are one and the same, as on water."""
    return bool(np.mean(heights == np.median(heights)) > 0.8)


def _unit_ratio(ours: np.ndarray, theirs: np.ndarray) -> float | None:
    ratios = theirs / ours
    if abs(np.median(ratios)) < 1:
        ratios = 1 / ratios
    for ratio in _UNIT_RATIOS:
        off = ratios / ratio - 1
        if abs(np.median(off)) < 0.05 and np.mean(np.abs(off) < 0.2) >= 0.8:
            return ratio
    return None
