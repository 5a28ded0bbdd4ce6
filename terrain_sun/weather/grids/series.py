"""Chooses the variables that are needed, and joins each one's files in time."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from terrain_sun.base.errors import InputError, OptionError
from terrain_sun.sun.ephemeris import DAY
from terrain_sun.weather.grids.files.contents import label_of, list_contents, reading
from terrain_sun.weather.grids.files.find import GridSource
from terrain_sun.weather.grids.files.variable import Variable, dates_of, seconds_of
from terrain_sun.weather.grids.products import (
    ALBEDO_ROLES,
    ANY_GRID,
    BEAM_ROLES,
    STANDARD_NAMES,
    Product,
    Role,
    product_of,
    role_of,
)
from terrain_sun.weather.grids.units import parse_unit

Period = Literal["hours", "day", "month", "year"]
"""What one value is for; "hours" is anything under a day."""

_UNNAMED = "radiation"  # what the readers call an array or a GeoTIFF that has no name
_LEAST_STEP = 60.0
# Fill that a file does not declare, such as -9999 or 1e15. A year's sum in J/m2 is under 1e11.
_LOWEST, _HIGHEST = -900.0, 1e12


@dataclass(frozen=True, eq=False)
class Series:
    """One variable through all its files. Each rising stamp has a file, and a position in that.

    The stamps of days and of months are their first instants.
    """

    variables: list[Variable]
    stamps: np.ndarray
    files: np.ndarray
    positions: np.ndarray

    @property
    def first(self) -> Variable:
        return self.variables[0]

    def find(self, stamps: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Which of these stamps it has, and where those stand among its own."""
        index = np.minimum(np.searchsorted(self.stamps, stamps - 1), len(self.stamps) - 1)
        held = np.abs(self.stamps[index] - stamps) <= 1
        return held, index[held]

    def read(self, stamps: np.ndarray, rows: slice, columns: slice) -> np.ndarray:
        """The files' own numbers, (stamp, row, column); NaN where there are none."""
        out = np.full((len(stamps), rows.stop - rows.start, columns.stop - columns.start), np.nan)
        held, index = self.find(stamps)
        for file in np.unique(self.files[index]):
            variable, own = self.variables[file], self.files[index] == file
            positions, pick = np.unique(self.positions[index[own]], return_inverse=True)
            with reading(variable.file):
                out[np.flatnonzero(held)[own]] = variable.read(positions, rows, columns)[pick]
        out[(out < _LOWEST) | (out > _HIGHEST)] = np.nan
        return out


@dataclass(frozen=True, eq=False)
class Grid:
    """A product's series by role. ``step`` is in seconds, and only roughly so for months."""

    label: str
    product: Product
    series: dict[Role, Series]
    period: Period
    step: float

    @property
    def main(self) -> Variable:
        return self.series["global"].first

    @property
    def stamps(self) -> np.ndarray:
        return self.series["global"].stamps

    @property
    def by_month(self) -> bool:
        return self.period in ("month", "year")


def _period(variables: list[Variable], label: str) -> tuple[Period, float]:
    stamps = np.unique(np.concatenate([one.times.stamps for one in variables]))
    stamps, length = stamps[np.isfinite(stamps)], variables[0].times.length
    steps, counts = np.unique(np.diff(stamps), return_counts=True)
    if not len(stamps) or (not len(steps) and length is None):
        raise InputError(
            f"{label} holds a single time, and does not say how long it lasts: give the files of "
            "the times around it too."
        )
    step = float(steps[np.argmax(counts)]) if len(steps) else 0.0
    if length is not None and (length >= 0.9 * DAY or not step):
        step = length  # there may be only the summers, or only every January
    if step > 300 * DAY and variables[0].times.any_year:
        return "year", 365 * DAY
    if 27 * DAY <= step <= 32 * DAY:
        return "month", 30 * DAY
    if 0.9 * DAY <= step <= DAY:
        return "day", DAY
    if not _LEAST_STEP <= step < DAY or DAY % step:
        raise InputError(
            f"The values of {label} are {step / 3600:g} hours apart: give a grid of months, of "
            "days, or of equal parts of a day."
        )
    # Files of 3-hourly values among hourly ones would pass for hourly files with gaps.
    own_steps = [np.diff(np.unique(one.times.stamps)) for one in variables]
    coarser = any(len(own) > 2 and np.nanmin(own) > step for own in own_steps)
    if coarser or (steps % step).any():
        raise InputError(
            f"The times of {label} are not evenly spaced: give files that all have one time step."
        )
    return "hours", step


def _lacking_days(stamps: np.ndarray, calendar: str, product: Product) -> np.ndarray:
    """For each stamp, how many of the following days its calendar lacks, which then repeat it."""
    days = dates_of(stamps)
    months = days.astype("datetime64[M]")
    day, month = (days - months).astype(int) + 1, months.astype(int) % 12 + 1
    left = ((months + 1).astype("datetime64[D]") - days).astype(int) - 1
    if calendar == "360_day":
        return np.where(day == 30, left, 0)
    if calendar in ("noleap", "365_day"):
        return np.where((month == 2) & (day == 28), left, 0)
    if product.short_leap_years:
        return ((days - days.astype("datetime64[Y]")).astype(int) == 364) * left
    return np.zeros(len(stamps), int)


def _refuse_mixture(variables: list[Variable], main: Variable) -> None:
    first = variables[0]
    for other in variables:
        if other.mesh is not main.mesh:
            raise InputError(
                f"{other.name} in {other.file} lies on other nodes than {main.name} in "
                f"{main.file}: give files of one grid, cut to one area."
            )
        if parse_unit(other.units) != parse_unit(first.units):
            raise InputError(
                f"{first.name} is in {first.units!r} in {first.file}, but in {other.units!r} in "
                f"{other.file}: give files with one unit."
            )


def _join(variables: list[Variable], period: Period, step: float, product: Product) -> Series:
    counts = [len(one.times.stamps) for one in variables]
    stamps = np.concatenate([one.times.stamps for one in variables])
    files = np.repeat(np.arange(len(variables), dtype=np.int32), counts)
    positions = np.concatenate([np.arange(count, dtype=np.int32) for count in counts])
    real = np.isfinite(stamps)
    stamps, files, positions = stamps[real], files[real], positions[real]
    if period != "hours":
        stamps = seconds_of(dates_of(stamps, "D" if period == "day" else "M"))

    distinct, first, inverse = np.unique(stamps, return_index=True, return_inverse=True)
    # Downloads often overlap by a stamp or a day. More is two models, or two scenarios.
    twice = files != files[first][inverse]
    if twice.any():
        file = np.bincount(files[twice]).argmax()
        repeated = np.flatnonzero(twice & (files == file))
        if len(repeated) * step > DAY or len(repeated) == counts[file]:
            earlier = variables[files[first][inverse][repeated[0]]]
            raise InputError(
                f"{earlier.file} and {variables[file].file} both hold {earlier.name} for "
                f"{dates_of(stamps[repeated[0]])}: give each time once, of one model or product."
            )
    if period in ("hours", "day"):
        lacking = _lacking_days(distinct, variables[0].times.calendar, product) > 0
        with_repeats = np.concatenate([distinct, distinct[lacking] + DAY])
        distinct, kept = np.unique(with_repeats, return_index=True)
        first = np.concatenate([first, first[lacking]])[kept]
    return Series(variables, distinct, files[first], positions[first])


def _named(variables: list[Variable], name: str) -> list[Variable]:
    return [one for one in variables if one.name.lower() == name.lower()]


def _global_name(variables: list[Variable], names: list[str], label: str) -> str:
    found = [one for one in variables if role_of(one.name, one.standard_name) == "global"]
    of_products = [one for one in found if product_of(one) is not ANY_GRID]
    choices = list(dict.fromkeys(one.name.lower() for one in of_products or found))
    if len(choices) > 1:
        raise InputError(
            f"{label} holds several kinds of global radiation ({', '.join(choices)}): choose one "
            "with `weather_variable`."
        )
    if choices:
        return choices[0]
    if _named(variables, _UNNAMED):
        return _UNNAMED
    raise InputError(
        f"{label} holds no global radiation that is known by name, only {_listed(names)}: add the "
        "file that has it, such as ssrd, SIS or rsds, or name it with `weather_variable`."
    )


def _listed(names: list[str]) -> str:
    return ", ".join(names[:20]) + (" and more" if len(names) > 20 else "") or "coordinates"


def _companion(variables: list[Variable], product: Product, role: Role) -> list[Variable]:
    standard = [one.name for one in variables if STANDARD_NAMES.get(one.standard_name) == role]
    for name in [*product.names(role), *standard]:
        if found := _named(variables, name):
            return found
    return []


def _stated_names(stated: str | None) -> list[str]:
    names = [name.strip() for name in (stated or "").split(",") if name.strip()]
    if len(names) > 2:
        raise OptionError(
            "`weather_variable` takes the name of global radiation, and at most that of direct "
            "radiation after it, as in ssrd,fdir."
        )
    if names and role_of(names[0]) not in (None, "global"):
        raise OptionError(
            f"{names[0]} is not global radiation on level ground: give `weather_variable` the name "
            "of that, such as ssrd, SIS or rsds."
        )
    return names


def open_grid(
    sources: Sequence[GridSource], stated: str | None, own_beam: bool, albedo: bool
) -> Grid:
    """``stated`` is the option ``weather_variable``. The switches say what else is wanted."""
    names = _stated_names(stated)
    groups: list[tuple[Role, ...]] = [("daylength",)]
    if own_beam:
        groups.append(BEAM_ROLES)
    if albedo:
        groups.append(ALBEDO_ROLES)
    roles = {role for group in groups for role in group} | (set() if names else {"global"})
    by_name = {name.lower() for name in names}

    def wanted(name: str, standard_name: str) -> bool:
        return name.lower() in by_name or role_of(name, standard_name) in roles

    contents = list_contents(sources, wanted)
    if not names and not any(
        role_of(v.name, v.standard_name) == "global" for v in contents.variables
    ):
        by_name.add(_UNNAMED)
        contents = list_contents(sources, wanted) if _UNNAMED in contents.names else contents
    variables, label = contents.variables, label_of(sources[0])
    if len(sources) > 1:
        label += f" and {len(sources) - 1} more"
    if sources[0].format == "xarray":
        label = "`weather`"
    for name in names:
        if not _named(variables, name):
            raise InputError(
                f"{label} has no variable {name}: give `weather_variable` one of "
                f"{_listed(contents.names)}."
            )
    main = _named(variables, names[0] if names else _global_name(variables, contents.names, label))
    product = product_of(main[0])
    chosen: dict[Role, list[Variable]] = {"global": main}
    if own_beam and len(names) == 2:
        chosen[role_of(names[1]) or "direct"] = _named(variables, names[1])
        groups.remove(BEAM_ROLES)
    for group in groups:
        for role in group:
            if found := _companion(variables, product, role):
                chosen[role] = found
                break
    if albedo and not set(ALBEDO_ROLES).intersection(chosen):
        raise InputError(
            f"{label} holds no albedo, and no upward or net radiation to work it out from: add "
            "such a variable (fal, ALBEDO or rsus), or give `albedo` as numbers."
        )

    period, step = _period(main, label)
    series = {}
    for role, found in chosen.items():
        _refuse_mixture(found, main[0])
        if _period(found, f"{found[0].name} in {found[0].file}") != (period, step):
            raise InputError(
                f"{found[0].name} in {found[0].file} has another time step than {main[0].name}: "
                "give both with the same step, or leave that file out."
            )
        series[role] = _join(found, period, step, product)
    return Grid(label, product, series, period, step)
