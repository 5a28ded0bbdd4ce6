"""What the lines above a table's columns say of its position, its clock and its columns."""

from __future__ import annotations

import csv
import re
from collections.abc import Sequence
from itertools import pairwise

from terrain_sun.base.errors import OptionError
from terrain_sun.sun.clock import Clock
from terrain_sun.weather.parsing.columns import LATITUDE, LONGITUDE, clock_in, words
from terrain_sun.weather.parsing.stamps import offset_name

_NUMBER = r"[+-]?\d+(?:[.,]\d+)?"
# Between degrees, minutes and seconds: a word, or any signs, as code pages garble the proper ones.
_SIGNS = r"(?:[^\w\n\t,;.=(\[]|[º_Â]){1,4}"
_DEGREE_MARK = rf"(?: ?(?:deg(?:rees?)?\.?|grad|d|o)(?![a-z]) ?|{_SIGNS})"
_MINUTE_MARK = rf"(?: ?(?:min(?:utes?)?\.?|(?P<letter>m))(?![a-z]) ?|{_SIGNS})"
_SECOND_MARK = r"(?: ?sec(?:onds?)?\b\.?|(?(letter)s?))"
_SIXTIETHS = r"\d\d?(?:[.,]\d+)?(?!\d)"
_SIDE = r"north|south|east|west|[NSEW]"
_ANGLE = (
    rf"(?:(?P<side_before>{_SIDE}) ?)?(?P<sign>[+\u2212\u2013-]?)"
    r"(?P<degrees>\d{1,3}(?P<decimals>[.,]\d+)?)(?!\d)"
    # Only whole degrees have minutes.
    rf"(?(decimals)|(?:{_DEGREE_MARK}(?P<minutes>{_SIXTIETHS})"
    rf"(?:{_MINUTE_MARK}(?P<seconds>{_SIXTIETHS}){_SECOND_MARK})?)?)"
    rf"(?: ?(?:deg|min)[a-z]*\.?)?(?:{_SIGNS}|[,;\t] ?)?(?:(?P<side>{_SIDE})\b)?"
)
_MORE_DIGITS = re.compile(r"[.,]\d")
_PART_LEFT_OVER = re.compile(r"[^\w\n]*(?:(?:g|gr|grados?|graus|degrés?|and|y)\W*)?\d")
_BEFORE_VALUE = r"[ \t]*(?:[(\[](?P<remark>[^)\]\n]*)[)\]])?[ \t:=;,\"]*"
_ZONE_LABEL = r"time[ _]?(?:zone|standard|reference)|utc[ _]offset|zeitzone|tz"


def fields(preamble: Sequence[str]) -> dict[str, str]:
    """The values in a row under a row of names, by the ``words`` of their names."""
    found: dict[str, str] = {}
    for above, below in pairwise(preamble):
        separator = max("\t;,", key=above.count)
        names, values = (next(csv.reader([line], delimiter=separator)) for line in (above, below))
        if len(names) > 2 and not any(re.fullmatch(_NUMBER, name.strip()) for name in names):
            for name, value in zip(names, values, strict=False):
                found.setdefault(words(name), value.strip())
    return found


def _angle(text: str, label: str, negative_side: str) -> float | None:
    found = re.search(rf"\b(?:{label})\b{_BEFORE_VALUE}{_ANGLE}", text, re.IGNORECASE)
    if not found:
        return None
    written = [part for part in found.group("degrees", "minutes", "seconds") if part]
    parts = [float(part.replace(",", ".")) for part in written]
    # An angle is read whole or not at all.
    rest = text[found.end(found.lastgroup or 0) :]
    is_closed = found["side"] or found["seconds"] or not written[-1].isdigit()
    if not found["side"] and _MORE_DIGITS.match(rest):
        return None
    if not is_closed and _PART_LEFT_OVER.match(rest):
        return None
    if max(parts[1:], default=0) >= 60 or not all(part.isdigit() for part in written[:-1]):
        return None
    value = sum(part / 60**power for power, part in enumerate(parts))
    # The side may stand by the number, or with the label, as in "Long (deg W): 105.2".
    side = found["side_before"] or found["side"]
    side = side or re.sub(r"^(deg\w*\.?|°) ?", "", found["remark"] or "")
    negative = found["sign"] not in ("", "+") or side.lower() in (negative_side, negative_side[0])
    return -value if negative else value


def position(preamble: Sequence[str]) -> tuple[float, float] | None:
    """From lines such as ``Latitude: 38.2 N``, or from a row of names over a row of values."""
    lines = [*preamble, *(f"{name}: {value}" for name, value in _short_fields(preamble).items())]
    text = "\n".join(lines)
    latitude, longitude = _angle(text, LATITUDE, "south"), _angle(text, LONGITUDE, "west")
    if latitude is None or longitude is None or abs(latitude) > 90 or abs(longitude) > 360:
        return None
    return latitude, longitude


def _short_fields(preamble: Sequence[str]) -> dict[str, str]:
    """By the first word of each name, as in ``Latitud (decimalgrader)``."""
    return {name.split()[0]: value for name, value in fields(preamble).items() if name}


def _zone(text: str) -> str | None:
    """A clock as ``station_tz`` takes it, from ``-7``, ``5.5``, ``UTC+1`` or ``Europe/Athens``."""
    text = text.strip(' \t";,')
    if re.fullmatch(_NUMBER, text) and abs(float(text.replace(",", "."))) <= 14:
        return offset_name(3600 * float(text.replace(",", ".")))
    for candidate in (*re.findall(r"[A-Za-z]+/[\w/+-]+", text), text):
        # Bare abbreviations are left out: CET may or may not keep daylight saving.
        if not candidate.isalpha():
            try:
                return Clock.parse(candidate).name
            except OptionError:
                continue
    if re.search(r"local|daylight|summer|dst", text, re.IGNORECASE):
        return None
    return clock_in(text)


def clock(preamble: Sequence[str]) -> str | None:
    """From lines such as ``Time zone: UTC+1``, or from a row of names over a row of values."""
    named = fields(preamble)
    if re.fullmatch(r"-?\d+", named.get("utc offset seconds", "")):
        return offset_name(float(named["utc offset seconds"]))
    stated = [value for name, value in named.items() if re.fullmatch(_ZONE_LABEL, name)]
    text = "\n".join(preamble)
    pattern = rf"(?<!local )\b(?:{_ZONE_LABEL})\b{_BEFORE_VALUE}(?P<zone>[^\n;,]*(?:,\d)?)"
    stated += [found["zone"] for found in re.finditer(pattern, text, re.IGNORECASE)]
    stated += re.findall(r"\btime(?:s|stamps?)? (?:are |is )?in ((?:UTC|GMT)\S*)", text, re.I)
    return next(filter(None, map(_zone, stated)), None)


def legend(preamble: Sequence[str], column: str) -> str:
    """What a line such as ``Q = Global radiation (in J/cm2)`` says of a column."""
    pattern = re.compile(rf"[#\"\s]*(?:\d+-\s?\d+\s+)?{re.escape(column)}[\s:=;,-]+(?=\w|\()(.*)")
    return next((found[1] for found in map(pattern.match, preamble) if found), "")
