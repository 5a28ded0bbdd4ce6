"""Skies from twelve monthly numbers: the clearness index, or hours of sunshine."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import get_args

import numpy as np

from terrain_sun import formulas
from terrain_sun.base.errors import OptionError, warn
from terrain_sun.formulas import _shapes
from terrain_sun.formulas._day import half_arc, ratio
from terrain_sun.options.checks import choice, monthly_values
from terrain_sun.options.sky import MonthlySplit, SunshineModel, SunshineUnits
from terrain_sun.options.weather import PROFILES
from terrain_sun.sky.interface import Conditions, Sky
from terrain_sun.sky.models import esra
from terrain_sun.sun.ephemeris import DAY, ephemeris

MONTHLY_SPLITS = get_args(MonthlySplit)
SUNSHINE_MODELS = get_args(SunshineModel)
SUNSHINE_UNITS = get_args(SunshineUnits)

Values = str | float | Sequence[float] | np.ndarray

_LENGTHS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
_MONTH = np.repeat(np.arange(12), _LENGTHS)
_NAMES = np.datetime64("2022-01") + np.arange(12)
_NOONS = _NAMES[0].astype("datetime64[s]").astype(float) + DAY * (np.arange(365) + 0.5)
_DECLINATION_STEP = np.radians(0.25)
_STEPS_TO_POLE = 360
_KINDS_OF_DAY = (np.arange(16) + 0.5) / 16  # from the dullest to the clearest
_CLEAN_AIR = 2.0  # the Linke turbidity of very clean, cold air
_ARC = (np.arange(48) + 0.5) / 48  # from noon to sunset
_CLEAREST_BEAM = 0.9  # of the extraterrestrial; the profiles could lift noon above any real sky
_REFRACTION_HOURS = 1.0  # a recorder sees the sun a little before it rises and after it sets


def _diffuse_fraction(split: str, clearness: np.ndarray, sunset: np.ndarray) -> np.ndarray:
    if split == "collares-pereira-rabl":  # fitted at middle latitudes
        degrees = np.clip(np.degrees(sunset), 70, 110)
        return formulas.monthly_diffuse_collares_pereira_rabl(clearness, degrees)
    return getattr(formulas, f"monthly_diffuse_{split.replace('-', '_')}")(clearness)


def _clear_and_dull_days(clearness: np.ndarray) -> np.ndarray:
    """The clearness of equally common kinds of day, along a new first axis."""
    days = formulas.daily_clearness_bendt(clearness, _KINDS_OF_DAY[:, None, None])
    return days * ratio(clearness, days.mean(0), 0.0)  # so that the month's sum stays exact


def _place_in_day(at: Conditions) -> tuple[np.ndarray, np.ndarray]:
    """The sun's declination [rad], and how far it has come from noon (0) to sunset (1)."""
    lat, up = np.radians(at.latitude), at.cos_zenith
    north = np.sqrt(1 - up**2) * np.cos(np.radians(at.sun_azimuth))
    sine = np.clip(np.sin(lat) * up + np.cos(lat) * north, -1, 1)
    cosine = np.sqrt(1 - sine**2)
    hour_angle = np.arccos(np.clip((np.cos(lat) * up - np.sin(lat) * north) / cosine, -1, 1))
    sunset = half_arc(np.sin(lat) * sine, np.cos(lat) * cosine)
    return np.arcsin(sine), ratio(hour_angle, sunset, 0.0)


def _day_curves(
    latitude: float, declination: np.ndarray, clearness: np.ndarray, profile: str, split: str
) -> tuple[np.ndarray, np.ndarray]:
    """Beam and diffuse as shares of the extraterrestrial: a row a day, from noon to sunset."""
    lat = np.radians(latitude)
    level, swing = np.sin(lat) * np.sin(declination), np.cos(lat) * np.cos(declination)
    sunset = half_arc(level, swing)
    even = _shapes.liu_jordan(level, swing, sunset * _ARC)
    weight = ratio(_shapes.by_name(profile, level, swing, sunset * _ARC, clearness), even, 1.0)
    weight /= ratio((weight * even).sum(1), even.sum(1), 1.0)[:, None]
    # Towards the pole the sun circles at one height, and noon is no clearer than midnight.
    weight = 1 + (weight - 1) * np.minimum(swing / np.maximum(np.abs(level), 0.02), 1) ** 2
    total = clearness * weight
    if split == "bendt":
        days = _clear_and_dull_days(clearness)
        fractions = formulas.daily_diffuse_collares_pereira_rabl(days)
        # The profile alone would leave a clear day half its beam as the sun touches the horizon.
        elevation = np.arcsin(np.clip(level + swing * np.cos(sunset * _ARC), 0, 1))
        most = esra.beam_transmittance(elevation, 0.0, _CLEAN_AIR)
        beam = np.clip(days * (weight - fractions), 0, most).mean(0)
    else:
        diffuse = clearness * _diffuse_fraction(split, clearness, sunset)
        beam = np.clip(total - diffuse, 0, _CLEAREST_BEAM)
    return beam, total - beam


def average_day(
    at: Conditions, monthly: np.ndarray, profile: str, split: str
) -> tuple[np.ndarray, np.ndarray]:
    """Direct-normal and diffuse-horizontal irradiance [W/m2] from twelve clearness indices.

    Every day is its month's average: it has that clearness, spread over the hours by the profile.
    """
    if not len(at.time):
        return np.zeros(0), np.zeros(0)
    declination, from_noon = _place_in_day(at)

    # One curve for each month and step of declination, so that no value depends on the others.
    month = at.local_time.astype("datetime64[M]").astype(int) % 12
    step = np.rint(declination / _DECLINATION_STEP).astype(int)
    key = (step + _STEPS_TO_POLE) * 12 + month
    present = np.bincount(key) > 0  # as np.unique, without its sort
    keys, curve = np.flatnonzero(present)[:, None], (np.cumsum(present) - 1)[key]
    declinations = (keys // 12 - _STEPS_TO_POLE) * _DECLINATION_STEP
    curves = _day_curves(at.latitude, declinations, monthly[keys % 12], profile, split)

    place = np.clip(from_noon * len(_ARC) - 0.5, 0, len(_ARC) - 1.000001)  # leaves a next sample
    index, part = curve * len(_ARC) + place.astype(int), place % 1
    direct, diffuse = (
        at.extraterrestrial * (table.take(index) * (1 - part) + table.take(index + 1) * part)
        for table in curves
    )
    return direct, diffuse * at.cos_zenith


@dataclass(frozen=True)
class _Clearness:
    monthly: tuple[float, ...]
    profile: str
    split: str

    def __call__(self, at: Conditions) -> tuple[np.ndarray, np.ndarray]:
        return average_day(at, np.array(self.monthly), self.profile, self.split)


@dataclass(frozen=True)
class _Sunshine:
    values: tuple[float, ...]
    units: str
    model: str
    angstrom: tuple[float, ...]
    albedo: tuple[float, ...]
    profile: str
    split: str

    def _fraction(self, latitude: float) -> np.ndarray:
        values = np.array(self.values)
        if self.units in ("fraction", "percent"):
            return values / (100 if self.units == "percent" else 1)
        hours = values / (_LENGTHS if self.units == "h/month" else 1)
        lat, sun = np.radians(latitude), ephemeris(_NOONS).declination
        sunset = half_arc(np.sin(lat) * np.sin(sun), np.cos(lat) * np.cos(sun))
        day = np.bincount(_MONTH, sunset * 24 / np.pi) / _LENGTHS
        worst = np.argmax(hours - day)
        if hours[worst] > day[worst] + _REFRACTION_HOURS:
            raise OptionError(
                f"`sunshine` gives {_NAMES[worst].item():%B} {hours[worst]:.1f} hours a day, but "
                f"its days last {day[worst]:.1f} at latitude {latitude:.1f}: list the months from "
                "January, and check `sunshine_units`."
            )
        return np.minimum(ratio(hours, day, 0.0), 1)

    def clearness(self, latitude: float) -> np.ndarray:
        share = self._fraction(latitude)
        if self.model == "angstrom-prescott":
            return formulas.clearness_angstrom_prescott(share, *self.angstrom)
        if self.model == "rietveld":
            return formulas.clearness_rietveld(share)
        if self.model == "glover-mcculloch":
            return formulas.clearness_glover_mcculloch(share, latitude)
        if self.model == "tiwari":
            return formulas.clearness_tiwari(share, latitude)
        hay = formulas.clearness_hay(share, latitude, formulas.representative_days(), self.albedo)
        # With the sun under 5 degrees all day a recorder says nothing; take Hay's sunless sky.
        return np.where(np.isnan(hay), formulas.clearness_hay(0, 0, 81, self.albedo), hay)

    def __call__(self, at: Conditions) -> tuple[np.ndarray, np.ndarray]:
        return average_day(at, self.clearness(at.latitude), self.profile, self.split)


def _spreading(profile: str | None, split: str | None) -> dict[str, str]:
    return {
        "profile": choice(profile or PROFILES[0], "profile", PROFILES),
        "split": choice(split or MONTHLY_SPLITS[0], "split", MONTHLY_SPLITS),
    }


def clearness_sky(values: Values, *, profile: str | None = None, split: str | None = None) -> Sky:
    """A sky from 1 or 12 monthly clearness indices: global over extraterrestrial radiation."""
    monthly = monthly_values(values, "clearness", 0, 1)
    if max(monthly) > 0.85:
        warn(f"A month with `clearness` {max(monthly):g} is clearer than any on Earth: check it.")
    spreading = _spreading(profile, split)
    settings = {"clearness": list(monthly), **spreading}
    return Sky("clearness", _Clearness(monthly, **spreading), settings, uses_altitude=False)


def _sunshine_units(values: tuple[float, ...], stated: str | None) -> str:
    most = max(values)
    if stated is None:
        if 1 < most <= 24 or most > 100:
            return "h/day" if most <= 24 else "h/month"
        either = "fraction or h/day" if most <= 1 else "percent or h/month"
        raise OptionError(
            f"The unit of `sunshine` cannot be told from values up to {most:g}: "
            f"give `sunshine_units` {either}."
        )
    units = choice(stated, "sunshine_units", SUNSHINE_UNITS)
    if most > {"h/day": 24, "h/month": 744, "fraction": 1, "percent": 100}[units]:
        raise OptionError(f"`sunshine` {most:g} is too much in {units}: check `sunshine_units`.")
    return units


def _angstrom(values: Values | None, model: str) -> tuple[float, ...]:
    if values is None:
        return 0.25, 0.50
    if model != "angstrom-prescott":
        raise OptionError(
            f"`sunshine_model={model!r}` has its own constants: leave `angstrom` out."
        )
    try:
        a, b = np.array(values.split(",") if isinstance(values, str) else values, float)
    except (TypeError, ValueError):
        a = b = np.nan
    if not (a >= 0 and b > 0 and a + b <= 1):
        raise OptionError(
            f"Cannot use `angstrom` {values}: give a and b, as in 0.25,0.5, with a sum up to 1."
        )
    return float(a), float(b)


def sunshine_sky(
    values: Values,
    *,
    sunshine_model: str | None = None,
    sunshine_units: str | None = None,
    angstrom: Values | None = None,
    albedo: Values = 0.2,
    profile: str | None = None,
    split: str | None = None,
) -> Sky:
    """A sky from 12 monthly values of sunshine, measured under an open horizon.

    Without ``sunshine_units`` they are hours a day if the largest is over 1 and at most 24, and
    hours a month if it is over 100. ``angstrom`` is a and b. Only Hay's model uses ``albedo``.
    """
    hours = monthly_values(values, "sunshine", 0, 744)
    if np.size(re.findall(r"[^\s,;]+", values) if isinstance(values, str) else values) == 1:
        raise OptionError("`sunshine` has one value: give twelve, from January to December.")
    model = choice(sunshine_model or SUNSHINE_MODELS[0], "sunshine_model", SUNSHINE_MODELS)
    units, constants = _sunshine_units(hours, sunshine_units), _angstrom(angstrom, model)
    spreading = _spreading(profile, split)
    ground = monthly_values(albedo, "albedo", 0, 1)
    settings = {"sunshine": list(hours), "sunshine_units": units, "sunshine_model": model}
    if model == "angstrom-prescott":
        settings["angstrom"] = list(constants)
    limit = 60.0 if model in ("glover-mcculloch", "tiwari") else 90.0
    return Sky(
        "sunshine",
        _Sunshine(hours, units, model, constants, ground, **spreading),
        settings | spreading,
        uses_altitude=False,
        latitudes=(-limit, limit),
    )
