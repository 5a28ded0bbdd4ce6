"""What a station's file may not say of itself, and how its readings become a sky."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Literal, get_args

from terrain_sun.base.errors import OptionError
from terrain_sun.base.units import STATION_UNITS, unit_in
from terrain_sun.options.checks import choice, one_of
from terrain_sun.options.declaration import OptionGroup, option, switch_option

HourlySplit = Literal["erbs", "orgill-hollands", "reindl", "karatasou"]
Profile = Literal["collares-pereira-rabl", "liu-jordan", "kaplanis"]
Stamp = Literal["start", "middle", "end"]
DateOrder = Literal["dmy", "mdy", "ymd"]
DecimalMark = Literal[".", ","]
StationUnits = Literal[
    "W/m2", "kW/m2", "Wh/m2", "kWh/m2", "MJ/m2", "kJ/m2", "J/m2", "J/cm2", "cal/cm2"
]

STAMPS = get_args(Stamp)
DATE_ORDERS = get_args(DateOrder)
SPLITS = get_args(HourlySplit)
PROFILES = get_args(Profile)


def _radiation_unit(value: Any, keyword: str) -> str:
    unit = unit_in(str(value))
    if unit is None:
        raise OptionError(f"Unknown `{keyword}` {value!r}: use one of {', '.join(STATION_UNITS)}.")
    return unit


def _decimal_mark(value: Any, keyword: str) -> str:
    """Unlike ``one_of``, this keeps the help from listing a point and a comma between commas."""
    return choice(value, keyword, get_args(DecimalMark))


def _hourly_split(value: Any, keyword: str) -> str:
    """These are not all of the option's choices: a monthly sky takes its own from ``split``."""
    return choice(value, keyword, SPLITS)


@dataclass(frozen=True)
class StationOptions(OptionGroup):
    """How to read a station's file. None means that it is told from the file.

    New fields go at the end, as callers may give these by position.
    """

    topic = "Station file"

    time_column: str | None = option("NAME", "The column of stamps, or several, as in Date,Time.")
    ghi_column: str | None = option("NAME", "The column of global horizontal radiation.")
    dhi_column: str | None = option("NAME", "The column of diffuse horizontal radiation, or none.")
    dni_column: str | None = option("NAME", "The column of direct normal radiation, or none.")
    station_units: str | None = option(
        "UNIT",
        "The unit of the readings. Default: the header's, or else W/m2.",
        check=_radiation_unit,
        accepts="StationUnits | None",
        choices=STATION_UNITS,
    )
    station_tz: str | None = option(
        "ZONE", "The clock of the stamps: a zone, an offset from UTC, UTC or solar."
    )
    stamp: Stamp | None = option(
        "WHERE",
        "Which part of its interval a stamp marks. For readings of an instant, give middle.",
        check=one_of(Stamp),
    )
    date_order: DateOrder | None = option(
        "ORDER", "The order of day, month and year in the stamps.", check=one_of(DateOrder)
    )
    encoding: str | None = option(
        "NAME", "The encoding of a CSV file, such as cp1253, if it is misread."
    )
    decimal: str | None = option(
        "SIGN",
        "The decimal point or comma, if it is misread.",
        check=_decimal_mark,
        accepts="DecimalMark | None",
    )
    split: str | None = option(
        "NAME",
        "How global radiation is split into beam and diffuse, where these were not measured. For "
        "a record: erbs (default), orgill-hollands, reindl or karatasou. For monthly values: "
        "bendt (default), collares-pereira-rabl, liu-jordan, page or greek.",
        check=_hourly_split,
        accepts="HourlySplit | MonthlySplit | None",
    )
    profile: Profile = option(
        "NAME",
        "How a day's sum is spread over its hours.",
        default="collares-pereira-rabl",
        check=one_of(Profile),
    )
    station_horizon: bool = switch_option(
        "Take the terrain's shade out of the readings of a station inside the DEM.", default=True
    )
