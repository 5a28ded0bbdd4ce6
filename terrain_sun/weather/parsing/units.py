"""The unit of a column of radiation, from its name, its row of units or the lines above."""

from __future__ import annotations

import re
from typing import NamedTuple

from terrain_sun.base.errors import InputError
from terrain_sun.base.units import ENERGY_UNITS, RADIATION_UNIT, unit_in
from terrain_sun.sun.ephemeris import DAY
from terrain_sun.tables.read import listed
from terrain_sun.weather.parsing import header
from terrain_sun.weather.parsing.frame import AnyTable
from terrain_sun.weather.parsing.unit_lines import (
    FOREIGN_UNIT,
    is_of_another_quantity,
    stated_units,
)

MONTH = 30 * DAY  # stands for a month of any length
_PERIODS = {"s|sec": 1.0, "min": 60.0, "h|hr|hour": 3600.0, "d|day|tag": DAY, "mo|month": MONTH}
_MULTIPLE = re.compile(r"(?<![\w.,/^-])(0[.,]0*1|10+|1/10+)(?: ?\*| of an?)? ?$")
# "W/m2 x 10" may mean that the numbers were multiplied by ten, or that they must be.
_UNCLEAR_FACTOR = re.compile(r"(?<![a-z])[x\u00d7] ?[01]|\d ?[x\u00d7](?![a-z])|[2²] ?[*/] ?10")
_OF_SOMETHING_ELSE = r"[muµ]?v(olts?)?|k?lu?x|[muµ]?mol|btu|counts?|percent|oktas?|[muµ]a"
_STATISTIC = re.compile(r"avg|average|mean|smp|tot|total|sum|units?|\W*", re.IGNORECASE)
# A round bracket after a column's name may as well hold a remark, such as "(roof)" or "(CMP11)".
_UNIT_LIKE = re.compile(
    rf"/ ?(c?m|ft|s|h|d|day)(?![a-z])|[%^²]|m ?-[12]|(?<![a-z])({_OF_SOMETHING_ELSE})(?![a-wyz])"
    r"|^([km]?(wh?|j)|watts?|joules?|k?cal|[muµ]e|fc|raw|suns?|hours|hrs)$",
    re.IGNORECASE,
)
# "GHI (W)" is short for W/m2, but "Solar power (W)" is what a panel gives.
_WATTS = re.compile(r"w|watts?", re.IGNORECASE)
_ELECTRIC = re.compile(r"(?<![a-z])(power|pv|ac|dc|output|panel|inverter)(?![a-z])", re.IGNORECASE)


class ColumnUnit(NamedTuple):
    """``0.1 MJ/m2/day`` has the name MJ/m2, a multiple of 0.1, and is per 86,400 seconds."""

    name: str | None = None
    multiple: float = 1.0
    per_seconds: float | None = None


def _parsed(text: str) -> ColumnUnit | None:
    found, name = RADIATION_UNIT.search(text), unit_in(text)
    if not found or not name or _UNCLEAR_FACTOR.search(text):
        return None
    multiple, per_seconds = 1.0, None
    prefix = _MULTIPLE.search(text[: found.start()])
    if prefix:
        above, _, below = prefix[1].replace(",", ".").partition("/")
        multiple = float(above) / float(below or 1)
    for period, seconds in _PERIODS.items():
        pattern = rf"\s*(/|per |a )\s*({period})\b|[\s.·]+({period})\^?[-⁻]"
        if name in ENERGY_UNITS and re.match(pattern, text[found.end() :], re.IGNORECASE):
            per_seconds = seconds
    return ColumnUnit(name, multiple, per_seconds)


def _unknown(table: AnyTable, column: str, unit: str, component: str) -> InputError:
    otherwise = "" if component == "ghi" else f", or `{component}_column='none'`"
    return InputError(
        f"Column {column!r} of {table.name} is in {unit!r}, which is no known unit of radiation: "
        f"convert it to W/m2, or give its true unit with `station_units`{otherwise}."
    )


def _unit_above(table: AnyTable, column: str, component: str) -> ColumnUnit:
    """From lines such as ``Global radiation in J/cm2`` or ``Unit: mV``."""
    others = [name for name in table.columns if name != column]
    stated = stated_units(table.preamble, column, component, others)
    known = [text for text in stated if unit_in(text)]
    units = {_parsed(text): text for text in known or stated}
    if None in units:
        raise _unknown(table, column, units[None], component)
    if len({unit[:2] for unit in units if unit}) > 1:
        raise InputError(
            f"The lines above the columns of {table.name} give several units for {column!r} "
            f"({listed(known)}): name the right one with `station_units`."
        )
    return next(iter(units), None) or ColumnUnit()


def column_unit(
    table: AnyTable, column: str, component: str, usual: str | None = None
) -> ColumnUnit:
    """A unit that is stated but not known is refused. With none stated, the name is ``usual``."""
    brackets = re.findall(r"[(\[{]([^()\[\]{}]+)[)\]}]", column)
    beside_name = [text.strip() for text in (table.units[column], *brackets) if text]
    for text in (*beside_name, column):
        if unit_in(text):
            unit = _parsed(text)
            if unit is None:
                raise _unknown(table, column, text, component)
            return unit
    for text in beside_name:
        if _WATTS.fullmatch(text) and not _ELECTRIC.search(column):
            return ColumnUnit("W/m2")
        in_place_of_unit = text not in column or f"[{text}]" in column  # or in the row of units
        if _UNIT_LIKE.search(text) or (in_place_of_unit and not _STATISTIC.fullmatch(text)):
            raise _unknown(table, column, text, component)
    ending = re.search(rf"[\s_]({_OF_SOMETHING_ELSE}|\w+/\S*\d)$", column, re.IGNORECASE)
    if ending:
        raise _unknown(table, column, ending[1], component)
    foreign = FOREIGN_UNIT.search(column)
    if foreign:
        raise _unknown(table, column, foreign[0], component)
    in_legend = _parsed(header.legend(table.preamble, column))
    if in_legend:
        return in_legend
    return ColumnUnit(usual) if usual else _unit_above(table, column, component)


def title_unit(table: AnyTable) -> ColumnUnit:
    """The one unit of radiation that the lines above the table name, wherever they do."""
    lines = [line for line in table.preamble if not is_of_another_quantity(line)]
    units = {_parsed(line) for line in lines} - {None}
    return (units.pop() if len(units) == 1 else None) or ColumnUnit()
