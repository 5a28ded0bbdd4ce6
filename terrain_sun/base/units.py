"""Units of height and of radiation, as files and users spell them."""

from __future__ import annotations

import re

METRES_PER = {
    "m": 1.0,
    "ft": 0.3048,
    "us-ft": 1200 / 3937,
    "dm": 0.1,
    "cm": 0.01,
    "mm": 0.001,
    "km": 1000.0,
}

POWER_UNITS = {"W/m2": 1.0, "kW/m2": 1000.0}
ENERGY_UNITS = {  # in J/m2, for each interval of a record
    "Wh/m2": 3600.0,
    "kWh/m2": 3.6e6,
    "MJ/m2": 1e6,
    "kJ/m2": 1e3,
    "J/m2": 1.0,
    "J/cm2": 1e4,
    "cal/cm2": 41840.0,
}
STATION_UNITS = (*POWER_UNITS, *ENERGY_UNITS)

_METRE = "met(er|re)s?"
_HEIGHT_SPELLINGS = {
    "us-ft": r"(us|u s)( ?survey)? ?(ft|foot|feet)|(ft|foot|feet) ?us|survey (ft|foot|feet)",
    "ft": r"(international |intl )?(ft|foot|feet)",
    "m": rf"m|{_METRE}|gpm|masl|mamsl",
    "dm": rf"dm|deci{_METRE}",
    "cm": rf"cm|centi{_METRE}",
    "mm": rf"mm|milli{_METRE}",
    "km": rf"km|kilo{_METRE}",
}
RADIATION_UNIT = re.compile(
    r"(?<![a-z])(?:(?P<langley>langleys?|ly)(?![a-z])"
    r"|(?P<amount>k?w(?:atts?)?(?:[- ]?h(?:rs?|ours?)?)?|[km]?j(?:oules?)?|cal)"
    r"[\s_./*·]*(?:per[\s_]*)?"
    # A code page that was misread turns the small 2 into other signs, or drops it.
    r"(?:(?P<side>c?m)(?:eter|etre)?(?:[\s^*{]*[-⁻\u2212]?[2²]|-?(?:[^\0-\x7f³]|\?)+2?"
    r"|&sup2;|&#178;|<sup>-?2</sup>|(?<=/m)_?(?=[)\]]|$)|\*c?m|q\b| sq\b)"
    r"|sq(?:uare|\.)?[\s_]*(?P<square>c?m)(?:eter|etre)?(?![a-z])))",
    re.IGNORECASE,
)


def unit_named(text: str) -> str | None:
    """The key of ``METRES_PER`` that ``text`` begins with, as in "metres above sea level"."""
    words = re.sub(r"[\s_().,-]+", " ", text.lower()).strip()
    for unit, spelling in _HEIGHT_SPELLINGS.items():
        if re.match(rf"({spelling})( |$)", words):
            return unit
    return None


def unit_in(text: str) -> str | None:
    """The unit of radiation that a label names, however it is spelled: W m-2, MJ/m², kwh_m2."""
    found = RADIATION_UNIT.search(text)
    if not found:
        return None
    if found["langley"]:
        return "cal/cm2"
    amount = re.sub(r"atts?|oules?|(?<=h)(rs?|ours?)|[- ]", "", found["amount"].lower())
    key = f"{amount}/{(found['side'] or found['square']).lower()}2"
    return next((unit for unit in STATION_UNITS if unit.lower() == key), None)
