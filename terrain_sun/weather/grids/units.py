"""Units of gridded radiation, as files spell them."""

from __future__ import annotations

import re
from typing import NamedTuple

from terrain_sun.sun.ephemeris import DAY

_JOULES = {"j": 1.0, "kj": 1e3, "mj": 1e6, "ws": 1.0, "wh": 3600.0, "kwh": 3.6e6, "cal": 4.184}
_WATTS = {"w": 1.0, "kw": 1000.0}
# A month has no fixed length, so a sum for each month is left to be told like any other sum.
_SECONDS = {"s": 1.0, "h": 3600.0, "d": DAY, "month": None, "year": 365 * DAY}
_SPELLINGS = {
    r"watts?": "w",
    r"joules?": "j",
    r"(square met(er|re)s?|met(er|re)s? squared?)": "m2",
    r"met(er|re)s?": "m",
    r"seconds?|sec": "s",
    r"hours?|hr": "h",
    r"days?": "d",
    r"yr": "year",
    r"per|[\s_*^./·()\[\]⁻¹-]|1": "",
    "²": "2",
}
_UNIT = re.compile(rf"({'|'.join([*_JOULES, *_WATTS])})(c?m)2({'|'.join(_SECONDS)})?")


class Unit(NamedTuple):
    """So many J/m2 in so many ``seconds``; None for a sum that does not say over how long."""

    joules: float
    seconds: float | None


def parse_unit(text: str) -> Unit | None:
    """Such as W m-2, J m**-2, W*s/m^2, kJ m-2 day-1 or kWh/m2/day; None for anything else."""
    text = text.lower()
    for spelling, short in _SPELLINGS.items():
        text = re.sub(spelling, short, text)
    found = _UNIT.fullmatch(text)
    if found is None:
        return None
    amount, area, time = found.groups()
    per_m2 = 1e4 if area == "cm" else 1.0
    if amount in _JOULES:
        return Unit(_JOULES[amount] * per_m2, _SECONDS.get(time))
    if time not in (None, "s"):
        return None
    return Unit(_WATTS[amount] * per_m2, 1.0 if time is None else None)  # W m-2 s is a sum
