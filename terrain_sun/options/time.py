"""The days of a run, its clock, and the periods over which it sums."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date, tzinfo
from typing import Literal, get_args

from terrain_sun.options.checks import some_of, whole_number_from
from terrain_sun.options.declaration import OptionGroup, option

Period = Literal["annual", "monthly", "daily", "hourly", "total"]

PERIODS = get_args(Period)
YEARS = (1900, 2200)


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
    tz: str | tzinfo | None = option(
        "ZONE",
        "The clock: Europe/Athens, +05:30, UTC or solar. "
        "Default: the whole-hour UTC offset nearest the place.",
    )
