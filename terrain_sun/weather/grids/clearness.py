"""From one node's mean radiation to its beam and diffuse light in each slot of a month.

These are *ratios*: radiation on level ground over that above the atmosphere. Unlike radiation
they can be carried to a place nearby, where the sun rises at another time. They have the shape
(part, slot), with NaN at night and in gaps. A third part, if any, is what the ground reflects.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from terrain_sun import formulas
from terrain_sun.formulas import _shapes
from terrain_sun.formulas._day import ratio
from terrain_sun.options.weather import SPLITS
from terrain_sun.sky.interface import Conditions
from terrain_sun.sky.monthly import MONTHLY_SPLITS, average_day
from terrain_sun.sun.ephemeris import DAY
from terrain_sun.weather.grids.products import Role
from terrain_sun.weather.grids.series import Period
from terrain_sun.weather.grids.sunlight import SunCourse, Sunlight
from terrain_sun.weather.grids.values import Slots
from terrain_sun.weather.skies.filling import SHORT_GAP
from terrain_sun.weather.skies.open_sky import HOURLY_SPLITS
from terrain_sun.weather.skies.shapes import CLEAR_AIR, transmitted

_CLEAREST_AIR = 0.88  # the most of the beam that a model may pass, with the sun overhead
_MOST_BEAM = 0.95  # of the extraterrestrial, in any one slot
_LOW_SUN = 50.0  # W/m2, or 2 degrees; ratios from lower down are too rough to carry elsewhere
_LOWEST_HEIGHT = 0.065  # of the sun, as a cosine, in a clearness that is split; as pvlib has it
_TRACE = 1e-6  # keeps a shape that is all zero from losing the light that it is to spread

Values = Mapping[Role, np.ndarray]
Parts = tuple[np.ndarray, np.ndarray]


class Spreading(NamedTuple):
    """How the sum of an interval of this ``period`` is spread over hours, beam and diffuse."""

    period: Period
    profile: str
    split: str

    @classmethod
    def of(cls, period: Period, profile: str, split: str | None) -> Spreading:
        if period == "day":
            return cls(period, profile, "collares-pereira-rabl")
        return cls(period, profile, split or (SPLITS if period == "hours" else MONTHLY_SPLITS)[0])


class NodeMonth(NamedTuple):
    """One node in one month, with the sun in each slot."""

    slots: Slots
    course: SunCourse
    sun: Sunlight
    lon: float
    lat: float

    def scaled(self, shape: np.ndarray, mean: np.ndarray, light: np.ndarray) -> np.ndarray:
        """A shape within each interval, scaled so that times ``light`` it has this mean."""
        return shape * self.slots.spread(ratio(mean, self.slots.means(shape * light), 0.0))


def _average_day(node: NodeMonth, clearness: float, how: Spreading) -> Parts:
    """The ratios of global and of beam radiation, as twelve monthly numbers would give them."""
    sun, day, latitude = node.sun, node.sun.horizontal > 0, np.radians(node.lat)
    sine, cosine, angle = node.course.sine[day], node.course.cosine[day], sun.angle[day]
    north = np.cos(latitude) * sine - np.sin(latitude) * cosine * np.cos(angle)
    up = np.maximum(sun.cos_zenith[day], 1e-6)
    at = Conditions(
        node.course.middles[day].astype("datetime64[s]").astype("datetime64[ms]"),
        np.degrees(np.arcsin(np.minimum(up, 1))),
        np.degrees(np.arctan2(-cosine * np.sin(angle), north)) % 360,
        np.ones(len(up)),
        node.lat,
        node.lon,
        0.0,
    )
    direct, diffuse = average_day(at, np.full(12, min(clearness, 1)), how.profile, how.split)
    total, beam = np.zeros((2, len(day)))
    total[day], beam[day] = direct + diffuse / up, direct
    return total, beam


def _own_beam(values: Values, node: NodeMonth) -> np.ndarray:
    """The mean beam on level ground that the grid itself gives [W/m2]; NaN if it does not."""
    if "direct" in values:
        return values["direct"]
    if "diffuse" in values:
        return np.maximum(values["global"] - values["diffuse"], 0)
    if "normal" in values:
        height = ratio(
            node.slots.means(node.sun.horizontal), node.slots.means(node.sun.normal), 0.0
        )
        return values["normal"] * height
    return np.full_like(values["global"], np.nan)


def _beam(shape: np.ndarray, modelled: np.ndarray, values: Values, node: NodeMonth) -> np.ndarray:
    """The grid's own beam in this shape, and the modelled one where it has none."""
    own = np.minimum(_own_beam(values, node), values["global"])
    if "normal" in values:
        beam = node.scaled(shape, values["normal"], node.sun.normal)
    else:
        beam = node.scaled(shape, own, node.sun.horizontal)
    return np.minimum(np.where(node.slots.spread(np.isnan(own)), modelled, beam), _MOST_BEAM)


def _of_hours(mean: np.ndarray, values: Values, node: NodeMonth, how: Spreading) -> Parts:
    """Within an interval the beam fades towards the horizon, and the diffuse ratio is constant."""
    slots, sun = node.slots, node.sun
    light, height = slots.means(sun.horizontal), ratio(sun.horizontal, sun.normal, 0.0)
    # Twilight and small clock errors make a low sun look clearer than any air is.
    clearness = ratio(mean, np.maximum(light, _LOWEST_HEIGHT * slots.means(sun.normal)), 0.0)
    direct = mean * (1 - HOURLY_SPLITS[how.split](np.minimum(clearness, 1)))
    shape = transmitted(height, CLEAR_AIR)
    modelled = node.scaled(shape, direct, sun.horizontal)
    beam = _beam(shape, np.minimum(modelled, transmitted(height, _CLEAREST_AIR)), values, node)
    on_level = slots.means(beam * sun.horizontal)
    beam *= slots.spread(np.minimum(ratio(mean, on_level, 1.0), 1))
    return beam, slots.spread(ratio(np.maximum(mean - on_level, 0), light, 0.0))


def _of_days(mean: np.ndarray, values: Values, node: NodeMonth, how: Spreading) -> Parts:
    """Noon is clearer than morning and evening, and it is the beam that makes it so."""
    slots, sun = node.slots, node.sun
    light = slots.means(sun.horizontal)
    clearness = np.minimum(ratio(mean, light, 0.0), 1)
    terms = sun.level, sun.swing, sun.angle
    profile = _shapes.by_name(how.profile, *terms, slots.spread(clearness))
    total = node.scaled(
        ratio(profile, _shapes.liu_jordan(*terms), 0.0) + _TRACE, mean, sun.horizontal
    )

    own = _own_beam(values, node)
    direct = mean * (1 - formulas.daily_diffuse_collares_pereira_rabl(clearness))
    direct = np.where(np.isnan(own), direct, np.minimum(own, mean))
    shape = np.maximum(total - slots.spread(ratio(mean - direct, light, 0.0)), 0) + _TRACE
    beam = np.minimum(_beam(shape, node.scaled(shape, direct, sun.horizontal), values, node), total)
    return beam, total - beam


def _of_months(mean: np.ndarray, values: Values, node: NodeMonth, how: Spreading) -> Parts:
    light = node.sun.horizontal
    total, modelled = _average_day(node, float(ratio(mean[0], light.mean(), 0.0)), how)
    total = node.scaled(total, mean, light)
    beam = np.minimum(_beam(modelled + _TRACE, modelled, values, node), total)
    return beam, total - beam


_SPLITTERS = {"hours": _of_hours, "day": _of_days, "month": _of_months, "year": _of_months}


def _albedo(values: Values) -> np.ndarray | None:
    """Of each interval. Where it is not known, as in the dark, that of those around it."""
    if "albedo" in values:
        albedo = values["albedo"]
    elif "upward" in values:
        albedo = ratio(values["upward"], values["global"])
    elif "net" in values:
        albedo = 1 - ratio(values["net"], values["global"])
    else:
        return None
    known = np.flatnonzero(np.isfinite(albedo))
    if not len(known):
        return np.zeros(len(albedo))
    return np.clip(np.interp(np.arange(len(albedo)), known, albedo[known]), 0, 1)


def node_ratios(values: Values, node: NodeMonth, how: Spreading) -> np.ndarray:
    """``values`` are the node's means in each interval [W/m2]."""
    slots, light = node.slots, node.sun.horizontal
    known = slots.spread(np.isfinite(values["global"]))
    mean = np.nan_to_num(values["global"]).astype(float)
    beam, diffuse = _SPLITTERS[how.period](mean, values, node, how)
    diffuse = np.minimum(diffuse, 1)

    # What does not fit, mostly twilight, joins the diffuse light of its own solar day.
    surplus = slots.spread(mean - slots.means((beam + diffuse) * light))
    day = ((node.course.middles + 240 * node.lon) // DAY).astype(int)
    day -= day[0]
    rise = ratio(np.bincount(day, surplus * known), np.bincount(day, light * known), 0.0)
    diffuse = np.maximum(diffuse + np.minimum(rise, 1)[day], 0)

    parts, albedo = [beam, diffuse], _albedo(values)
    if albedo is not None:
        parts.append((beam + diffuse) * slots.spread(albedo))
    return np.where(known & (light > 0), parts, np.nan)


def filled(ratios: np.ndarray, node: NodeMonth) -> np.ndarray:
    """With no NaN left.

    Short gaps take the hours around them, and long ones the month's mean for that time of day.
    The night takes the nearest daylight, for places where the sun is up sooner or later.
    """
    light, seconds = node.sun.horizontal, node.slots.seconds
    known = np.isfinite(ratios[0])
    if not known.any():
        return np.zeros_like(ratios)
    slots = np.arange(len(light))
    sound = np.flatnonzero(known & (light > min(_LOW_SUN, light[known].max() / 2)))
    nearest = sound[np.searchsorted((sound[:-1] + sound[1:]) / 2, slots)]
    out = np.where(known, ratios, ratios[:, nearest])

    gaps = ~known & (light > 0)
    if gaps.any():
        by_day = ratios.reshape(len(ratios), -1, round(DAY / seconds))
        usual = ratio(np.nansum(by_day, 1), np.isfinite(by_day).sum(1))
        usual = np.tile(usual, by_day.shape[1])
        far = gaps & (np.abs(nearest - slots) * seconds > SHORT_GAP) & np.isfinite(usual[0])
        out[:, far] = usual[:, far]
    return out
