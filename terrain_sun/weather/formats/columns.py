"""Which column of a station's table holds what, told from the names."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence

from terrain_sun.base.units import unit_in

_OTHER = re.compile(
    r"\b(std\w*|sd|max\w*|min|minimum|flag|qc|qf|quality|uncert\w*|source|temp\w*|out|outgoing|up"
    r"|upwelling|refl\w*|net|rn|lw\w*|long\w*|ir|uv\w*|par|poa|gti|tilt\w*|illum\w*|clear\w*|clrsky"
    r"|extra\w*|etrn?|toa|mv|soil|heat|albedo|fraction|zenith|azimuth|elevation|time|duration)\b"
)
# In order: the first pattern that a name matches decides. Rank 0 is the surest.
_RADIATION = [
    ("dhi", 0, r"\b(dhi|dif|diff|diffus\w*|difus\w*|gd h)\b"),
    ("dni", 0, r"\b(dni|bni|gb n|(direct|beam) n(orm\w*)?)\b"),
    ("", 0, r"\b(dir|dire[ck]t\w*|beam|bhi)\b"),  # level or facing the sun: the name does not say
    ("ghi", 0, r"\b(ghi|glob\w*|g h|sw ?(in|down|dwn|dn|d)|ssrd|rsds|iswr)\b"),
    ("ghi", 1, r"\b(sol ?rad\w*|solar|slr\w*|s?rad|radia\w*|irr\w*|pyr\w*|short ?wave|sw|rs|rg)\b"),
]
_PARTS = {
    "year": r"year|yr|yyyy|jahr",
    "month": r"month|mo|mon|monat",
    "day": r"day|dy|dd|tag",
    "doy": r"doy|day of year|jday|julian day",
    "hour": r"hours?|hr|hh|stunde",
    "minute": r"minutes?|min|mn",
}
_DATE = re.compile(r"\b(date\w*|datum|fecha|day|ημερομηνία)\b")
_TIME = re.compile(r"\b(time|zeit|uhrzeit|hora|heure|ora|hours?|hr|hhmm|ώρα|utc|[ecmp]st)\b")
_STAMP = re.compile(r"\b(time ?stamp|zeitstempel|period (start|end))\b")
_OFFSET = re.compile(r"(?<![a-z])(?:utc|gmt)(?:[ _]*(plus|minus|[+-])[ _]*(\d\d?(?::?\d\d)?))?")
_US_ZONES = {"est": "-05:00", "cst": "-06:00", "mst": "-07:00", "pst": "-08:00"}


def words(name: str) -> str:
    """``SolRad_Avg`` as ``sol rad avg``."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
    return " ".join(re.findall(r"[^\W\d_]+", spaced.lower()))


def radiation_columns(names: Sequence[str], units: Mapping[str, str]) -> dict[str, list[str]]:
    """The likeliest columns of ``ghi``, ``dhi`` and ``dni``; several if they are equally so."""
    found: dict[str, dict[int, list[str]]] = {}
    for name in names:
        text = words(name)
        if _OTHER.search(text):
            continue
        matches = [(key, rank) for key, rank, pattern in _RADIATION if re.search(pattern, text)]
        if unit_in(f"{name} {units.get(name, '')}"):
            matches.append(("ghi", 2))
        for key, rank in matches[:1]:
            found.setdefault(key, {}).setdefault(rank, []).append(name)
    return {key: ranks[min(ranks)] for key, ranks in found.items() if key}


def date_parts(names: Sequence[str]) -> dict[str, str]:
    """The columns of a date that is split into numbers, by part."""
    return {
        part: name
        for part, pattern in _PARTS.items()
        for name in reversed(names)
        if re.fullmatch(rf"({pattern})( (utc|local|lst))?", words(name))
    }


def time_columns(names: Sequence[str]) -> list[str]:
    """A column of stamps, a date and a time of day, or a date's parts; or else the first column."""
    stamps, dates, times = (
        [name for name in names if pattern.search(words(name))]
        for pattern in (_STAMP, _DATE, _TIME)
    )
    stamps += [name for name in dates if name in times or words(name) == "datetime"]
    if stamps:
        return stamps[:1]
    parts = date_parts(names)
    times = [name for name in times if "sun" not in words(name)]
    if "year" in parts and ("doy" in parts or "day" in parts):
        return [*parts.values(), *([] if "hour" in parts else times[:1])]
    minutes = [parts["minute"]] if "minute" in parts and "hour" in parts else []
    return (dates[:1] + times[:1] + minutes) or list(names[:1])


def clock_in(label: str) -> str | None:
    """The clock that a column's name states, as in ``Time (UTC+1)`` or ``MST``."""
    if found := _OFFSET.search(label.lower()):
        return f"{'-' if found[1] in ('minus', '-') else '+'}{found[2] or 0}"
    return next((_US_ZONES[word] for word in words(label).split() if word in _US_ZONES), None)


def stamp_in(label: str) -> str | None:
    """The end of the interval that a column's name states, as in ``TIMESTAMP_START``."""
    found = re.search(r"\b(start|end)(ing)?\b", words(label))
    return found[1] if found else None
