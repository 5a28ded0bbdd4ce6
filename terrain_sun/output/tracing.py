"""Finds out what the user's lazy operations did to a run's maps.

xarray does not record it: after ``maps * 3.6`` the units still say kWh/m2, and after
``rolling(time=7).sum()`` each time still seems one day. So we put simple series in the place of
the engine's maps, let the user's graph work on one tile of them, and read the answer off the
results. A constant shows how values are scaled or added up, a ramp shows the middle of the periods
behind each band, and noise confirms which periods those are.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import dask.array as da
import numpy as np
from dask.highlevelgraph import HighLevelGraph

from terrain_sun.engine.layers import LAYERS
from terrain_sun.engine.run import Run
from terrain_sun.output.lazy import Operand, array_name, for_each_block, lazy_layers, runs_behind
from terrain_sun.sun.timeline import Span

_CONSTANT = 3.0  # not 1, which x / x.max() and x**2 would leave as it is
_NOISE = 1024  # whole numbers below this, so that float32 sums them exactly
_EXACT = 2**22  # up to here, float32 can tell a whole number from its neighbours
_ROUNDING = 3e-6  # relative; of a few operations in float32
_SAMPLES = 16  # cells along each side of the tile
_SEARCH = 32  # how far rounding may lead the count of a band's periods astray
_DRAWS = 16  # of noise; each at least halves the chance that a plain sum looks like a multiple
_BITS = 16  # periods that one series tells apart, well within the 24 bits of float32
_MOST_NAMED = 48  # periods of a run; finding those in a band takes a series for each _BITS of them

_Response = Callable[[np.ndarray], np.ndarray]
"""What each band makes of a series, divided by its gain."""


class Trace(NamedTuple):
    """How an array follows from ``layers`` of a run. The arrays hold a value for each band.

    ``gain`` is what a band gives if all the run's values are 1: 31 for a sum of January's days, 1
    for their mean, and NaN for an empty band. It is None if it differs from cell to cell.

    ``first`` and ``counts`` say which of the run's periods are behind each band, if these follow
    each other and weigh the same. Otherwise ``statistic`` may tell what was taken of them: "sum",
    "mean", "maximum", "minimum" or "median". For one sum or mean, ``members`` may list them.
    """

    run: Run
    layers: tuple[str, ...]
    gain: np.ndarray | None
    first: np.ndarray | None = None
    counts: np.ndarray | None = None
    statistic: str | None = None
    members: tuple[int, ...] = ()

    def stretches(self) -> list[Span]:
        """The periods in ``members``, joined where they follow each other."""
        periods = _periods(self.run)
        joined: list[Span] = []
        for member in self.members:
            span = periods[member].as_dated()
            if joined and joined[-1].until == span.label:
                before = joined.pop()
                span = Span(before.start, span.end, before.label, span.until)
            joined.append(span)
        return joined

    def spans(self) -> list[Span | None] | None:
        """What each band covers. None for an empty band, or for all if that is not known."""
        if self.first is None or self.counts is None:
            return None
        periods = _periods(self.run)
        spans: list[Span | None] = []
        for first, count in zip(self.first.tolist(), self.counts.tolist(), strict=True):
            if not count:
                spans.append(None)
                continue
            covered = periods[first : first + count]
            first, last = covered[0].as_dated(), covered[-1].as_dated()
            span = Span(first.start, last.end, first.label, last.until)
            if not np.isclose(span.hours, sum(period.hours for period in covered)):
                return None  # the run wraps over New Year, and this band spans its gap
            spans.append(span)
        return spans


def _periods(run: Run) -> list[Span]:
    return [span for batch in run.timeline.spans(run.periods[0]) for span in batch]


def _uniform_block(series: np.ndarray, height: np.ndarray, width: np.ndarray) -> np.ndarray:
    return np.broadcast_to(series[..., None, None], (*series.shape, height[0], width[0]))


def _stand_in(array: da.Array, series: np.ndarray) -> da.Array:
    """With the name and the chunks of ``array``, but the same series in every cell."""
    axes, series = "tyx"[-array.ndim :], series.astype(np.float32)
    chunks = dict(zip(axes, array.chunks, strict=True))
    operands: list[Operand] = [(series[0], None)]
    if "t" in chunks:
        operands = [(da.from_array(series, (chunks["t"],)), "t")]
    operands += [(da.from_array(np.array(chunks[axis]), 1), axis) for axis in "yx"]
    return for_each_block(_uniform_block, array.name, axes, operands, chunks)


class _ProbeError(Exception):
    """A function of the user's failed on our series, as a fit may on a constant."""


@dataclass
class _Probe:
    """``values`` is the user's array, and ``inputs`` the engine's arrays in its graph."""

    values: da.Array
    inputs: list[da.Array]

    @cached_property
    def _sample(self) -> da.Array:
        """Some cells of the middle tile, which is the least likely to be masked."""
        rows, columns = self.values.numblocks[-2:]
        whole_axes = (slice(None),) * (self.values.ndim - 2)
        tile = self.values.blocks[*whole_axes, rows // 2, columns // 2]
        row_step, column_step = (size // _SAMPLES + 1 for size in tile.shape[-2:])
        return tile[..., ::row_step, ::column_step]

    def response(self, series: np.ndarray) -> np.ndarray:
        """The user's result, as (band, cell), if each cell of the inputs held ``series``."""
        sample = self._sample
        layers, dependencies = dict(sample.dask.layers), dict(sample.dask.dependencies)
        for array in self.inputs:
            stand_in = _stand_in(array, series)
            layers |= stand_in.dask.layers
            dependencies |= stand_in.dask.dependencies
        graph = HighLevelGraph(layers, dependencies)
        probed = da.Array(graph, sample.name, sample.chunks, meta=sample)
        try:
            # In this process only: a cluster would take the stand-ins for the maps of that name.
            cells = probed.compute(scheduler="threads")
        except Exception as error:  # if the real maps fail too, the user will hear of it then
            raise _ProbeError from error
        return np.asarray(cells, float).reshape(-1, sample.shape[-2] * sample.shape[-1])


def _means_match(
    noise: np.ndarray, noise_means: np.ndarray, middles: np.ndarray, counts: np.ndarray
) -> np.ndarray:
    """Whether so many periods round each middle explain the mean that its band made of noise."""
    first = middles - (counts - 1) / 2
    possible = (abs(first - first.round()) < 0.1) & (counts >= 1)
    possible &= (first.round() >= 0) & (first.round() + counts <= len(noise))
    first = np.where(possible, first.round(), 0).astype(int)
    counts = np.where(possible, counts, 1).astype(int)
    totals = np.concatenate([[0], noise.cumsum()])
    means = (totals[first + counts] - totals[first]) / counts
    return possible & np.isclose(means, noise_means, rtol=_ROUNDING, atol=0)


def _counts_from_spread(
    noise: np.ndarray, noise_means: np.ndarray, middles: np.ndarray, variances: np.ndarray
) -> np.ndarray | None:
    """n whole numbers in a row have the variance (n**2 - 1) / 12. Noise settles the exact n."""
    estimates = np.sqrt(np.maximum(12 * variances + 1, 1)).round()
    nearest_first = sorted(range(-_SEARCH, _SEARCH + 1), key=abs)
    candidates = estimates + np.array(nearest_first)[:, None]
    matches = _means_match(noise, noise_means, middles, candidates)
    if not matches.any(0).all():
        return None
    # Where chance lets two counts match, take the one that more bands share.
    votes = Counter(candidates[matches].tolist())
    by_band = zip(candidates.T, matches.T, strict=True)
    return np.array([max(counts[match], key=votes.__getitem__) for counts, match in by_band])


def _same(these: np.ndarray, those: np.ndarray) -> bool:
    return np.allclose(these, those, rtol=_ROUNDING, atol=0)


def _is_plain_sum(respond: _Response, gain: np.ndarray, length: int) -> bool:
    """Sums of whole numbers are whole, and unless they were scaled, share no divisor."""
    random, sums, divisor = np.random.default_rng(1), gain, 0
    for _ in range(_DRAWS):
        if not (abs(sums) < _EXACT).all() or (sums != sums.round()).any():
            return False
        divisor = np.gcd.reduce(sums.astype(int), initial=divisor)
        if divisor == 1 and sums is not gain:
            return True
        small_noise = random.integers(1, 16, length)  # so that years of hours add up exactly
        sums = (respond(small_noise) * gain).round(6)
    return False


def _is_median(middle: float, noises: list[np.ndarray], results: list[float]) -> bool:
    """Whether some periods round ``middle`` have the medians that a band made of the noises."""
    series, ends = np.array(noises), round(2 * middle)
    for first in range(ends // 2, max(ends - series.shape[1], -1), -1):
        if _same(np.median(series[:, first : ends - first + 1], axis=1), np.array(results)):
            return True
    return False


def _statistic(
    respond: _Response, gain: np.ndarray, middles: np.ndarray, length: int
) -> str | None:
    """Each statistic obeys a law of its own, whichever periods it is taken of."""
    a, b = np.random.default_rng(2).integers(1, _NOISE, (2, length))
    of_a, of_b, of_both = respond(a), respond(b), respond(a + b)
    if _same(of_both, of_a + of_b):
        if _is_plain_sum(respond, gain, length):
            return "sum"
        # A difference of periods can leave the range of the values, but a mean cannot.
        results = np.array([of_a, of_b, middles + 1])
        highest = np.array([[_NOISE], [_NOISE], [length]]) * (1 + _ROUNDING)
        return "mean" if ((results > 1 - _ROUNDING) & (results < highest)).all() else None
    if not _same(respond(a / _NOISE**2), of_a / _NOISE**2):  # as after clip, or adding a number
        return None
    others = [(b, of_b), (_NOISE - a, respond(_NOISE - a))]  # in the second, a's losers win
    for name, extreme in (("maximum", np.maximum), ("minimum", np.minimum)):
        if all(_same(respond(extreme(a, other)), extreme(of_a, of)) for other, of in others):
            return name
    bands = {0, len(gain) // 2, len(gain) - 1}
    if all(_is_median(middles[i], [a, b, a + b], [of_a[i], of_b[i], of_both[i]]) for i in bands):
        return "median"
    return None


def _members(respond: _Response, noise: np.ndarray, noise_mean: float) -> tuple[int, ...]:
    """The periods in a lone sum or mean. Each is given a power of 2, and so a bit of the total."""
    periods = np.arange(len(noise))
    blocks, bits = np.divmod(periods, _BITS)
    means = np.array(
        [respond(1 + np.where(blocks == block, 2**bits, 0))[0] - 1 for block in np.unique(blocks)]
    )
    for count in periods + 1:
        totals = (means * count).round().astype(int)
        members = periods[(totals[blocks] >> bits) % 2 == 1]
        if len(members) == count and _same(noise[members].mean(), np.array(noise_mean)):
            return tuple(members.tolist())
    return ()


def trace(values: da.Array) -> Trace | None:
    """None unless the array comes from one run and shows something in the tile that is tried."""
    try:
        return _trace(values)
    except _ProbeError:
        return None


def _trace(values: da.Array) -> Trace | None:
    runs = runs_behind(values)
    if len(runs) != 1:
        return None
    (run,) = runs
    layers = [name for name in run.engine.layers if array_name(run, name) in values.dask.layers]
    timed = [name for name in layers if LAYERS[name].sums]
    layers = timed or layers  # beside maps in time, slope and its kin are masks or weights
    if not layers:
        return None
    arrays = lazy_layers(run)
    probe = _Probe(values, [arrays[name] for name in layers])
    length = len(_periods(run)) if timed else 1

    gains = probe.response(np.full(length, _CONSTANT)) / _CONSTANT
    shown = np.isfinite(gains) & (gains != 0)  # masks leave NaN or 0
    if not shown.any():
        return None
    cell = int(shown.sum(0).argmax())
    filled = shown[:, cell]
    gain = np.where(filled, gains[:, cell], np.nan)
    same_everywhere = np.isclose(gains, gain[:, None], rtol=_ROUNDING, atol=0)[shown].all()
    result = Trace(run, tuple(layers), gain if same_everywhere else None)
    if not timed:
        return result

    def weighted_means(series: np.ndarray) -> np.ndarray:
        return np.nan_to_num(probe.response(series)[filled, cell] / gain[filled])

    ramp = np.arange(1.0, length + 1)  # from 1, which passes where(maps > 0)
    noise = np.random.default_rng(0).integers(1, _NOISE, length)
    ramp_means, noise_means = weighted_means(ramp), weighted_means(noise)
    middles = ramp_means - 1
    counts: np.ndarray | None
    for counts in (np.ones(len(middles)), gain[filled].round()):  # single periods, or their sums
        if _means_match(noise, noise_means, middles, counts).all():
            break
    else:
        variances = weighted_means(ramp**2) - ramp_means**2
        counts = _counts_from_spread(noise, noise_means, middles, variances)
    if counts is None:
        statistic = _statistic(weighted_means, gain[filled], middles, length)
        if statistic in ("sum", "mean") and len(gain) == 1 and length <= _MOST_NAMED:
            result = result._replace(members=_members(weighted_means, noise, noise_means[0]))
        return result._replace(statistic=statistic)
    all_first, all_counts = np.zeros((2, len(gain)), int)
    all_first[filled], all_counts[filled] = (middles - (counts - 1) / 2).round(), counts
    return result._replace(first=all_first, counts=all_counts)
