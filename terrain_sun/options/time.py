"""The days of a run, its clock, and the periods over which it sums."""

from __future__ import annotations

import re
from dataclasses import dataclass
from datetime import date, tzinfo
from typing import Any, Literal, get_args

from terrain_sun.base.errors import OptionError
from terrain_sun.options.checks import shown, some_of, whole_number_from
from terrain_sun.options.declaration import OptionGroup, option

Period = Literal["annual", "monthly", "daily", "hourly", "total"]

PERIODS = get_args(Period)
YEARS = (1900, 2200)
_MONTH_AND_DAY = re.compile(r"(?:\d{4}-|--)?(\d\d?)(?:-(\d\d?))?(?:[T ]00:00(?::00)?)?")


def _first_of_month(value: Any, keyword: str) -> str:
    """As 10-01, from that, from a date, or from the month's number."""
    match = _MONTH_AND_DAY.fullmatch(str(value).strip())
    if not match or not 1 <= int(match[1]) <= 12 or int(match[2] or 1) != 1:
        raise OptionError(
            f"`{keyword}` {shown(value)} is not the first day of a month: write month before day, "
            "as in 10-01 for 1 October."
        )
    return f"{int(match[1]):02}-01"


@dataclass(frozen=True)
class TimeOptions(OptionGroup):
    topic = "Time"

    periods: tuple[Period, ...] | None = option(
        "LIST",
        "The periods to sum over. Default: annual and monthly, with total in place of annual "
        "for part of a year.",
        check=some_of(Period),
        accepts="Period | Sequence[Period] | None",
        repeats="commas",
    )
    start: str | date | None = option("DATE", "The first day, as 03-21 or 2024-03-21.")
    end: str | date | None = option("DATE", "The last day, which is included.")
    year: int | None = option(
        "YEAR",
        "A real year. Default: a mean year of 365 days, dated 2022.",
        check=whole_number_from(*YEARS),
    )
    year_start: str | None = option(
        "DATE",
        "The first day of each year, such as 10-01 for water years. `year` then names the year "
        "in which one begins. Default: 01-01.",
        check=_first_of_month,
        accepts="str | date | None",
    )
    tz: str | tzinfo | None = option(
        "ZONE",
        "The clock: Europe/Athens, +05:30, UTC or solar. "
        "Default: the whole-hour UTC offset nearest the place.",
    )
