"""Which column of a station's table holds what, told from the names."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence

from terrain_sun.base.units import unit_in

LATITUDE = "lat|latitude?|breite"
LONGITUDE = "lon|lng|long|longitude?|länge"

# Words that mark a column as something else than the radiation that reaches level ground.
_OTHER = re.compile(
    r"\b(std\w*|sd|max\w*|min|minimum|flag|qc|qf|quality|uncert\w*|source|temp\w*|out|outgoing|up"
    r"|upwelling|refl\w*|net|rn|lw\w*|long\w*|ir|uv\w*|par|poa|gti|tilt\w*|illum\w*|clear\w*|clrsky"
    r"|extra\w*|etrn?|toa|mv|soil|heat|albedo|fraction|zenith|azimuth|elevation|time|duration"
    r"|accumulated|cumul\w*)\b"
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
    "year": r"year|yr|yyyy|jahr|ann[ée]e|a[ñn]n?o|jaar|iy",
    "month": r"month|mo|mon|monat|mois|mese?|maand",
    "day": r"day|dy|dd|tag",
    "doy": r"doy|day of year|[jy]day|julian day",
    "hour": r"hours?|hr|hh|stunde",
    "minute": r"minutes?|min|mn|imin",
}
_DATE = re.compile(r"\b(date\w*|datum|fecha|day|ημερομηνία)\b")
_TIME = re.compile(r"\b(time|zeit|uhrzeit|hora|heure|ora|hours?|hr|hhmm|ώρα|utc|[ecmp]st)\b")
_OTHER_TIME = re.compile(r"sun|\b(max\w*|minimum|gust)\b")  # of something that happened that day
_STAMP = re.compile(r"\b(time ?stamp|zeitstempel|period (start|end))\b")
_OFFSET = re.compile(r"(?<![a-z])(?:utc|gmt)(?:[ _]*(plus|minus|[+-])[ _]*(\d\d?(?::?\d\d)?))?")
_US_ZONES = {"est": "-05:00", "cst": "-06:00", "mst": "-07:00", "pst": "-08:00"}


def words(name: str) -> str:
    """``SolRad_Avg`` as ``sol rad avg``."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
    return " ".join(re.findall(r"[^\W\d_]+", spaced.lower()))


def _component(label: str, unit: str) -> tuple[str, int] | None:
    """What a label seems to name, and the rank of that guess."""
    text = words(re.sub(r"/min\b|min\^?-1", "", label))  # there it is no minimum
    if _OTHER.search(text):
        return None
    for component, rank, pattern in _RADIATION:
        if re.search(pattern, text):
            return (component, rank) if component else None
    return ("ghi", 2) if unit_in(f"{label} {unit}") else None


def radiation_columns(
    names: Sequence[str], units: Mapping[str, str], legends: Mapping[str, str] | None = None
) -> dict[str, list[str]]:
    """The likeliest columns of ``ghi``, ``dhi`` and ``dni``; several if they are equally so.

    ``legends`` describe the columns. They count if no name tells of global radiation.
    """
    guesses = {name: _component(name, units.get(name, "")) for name in names}
    if not any(guess and guess[0] == "ghi" for guess in guesses.values()):
        for name, legend in (legends or {}).items():
            if unit_in(legend):
                guesses[name] = _component(legend, "")
    found: dict[str, dict[int, list[str]]] = {}
    for name, guess in guesses.items():
        if guess:
            component, rank = guess
            found.setdefault(component, {}).setdefault(rank, []).append(name)
    return {component: by_rank[min(by_rank)] for component, by_rank in found.items()}


def date_parts(names: Sequence[str]) -> dict[str, str]:
    """The columns of a date that is split into numbers, by part."""
    parts: dict[str, str] = {}
    for part, pattern in _PARTS.items():
        for name in names:
            if re.fullmatch(rf"({pattern})( (utc|local|lst))?", words(name)):
                parts.setdefault(part, name)
    if parts.get("year", "").lower().endswith("iy"):  # only there does "id" mean a day
        short = {"id": "doy", "it": "hour"}
        parts |= {short[name.lower()]: name for name in names if name.lower() in short}
    return parts


def time_columns(names: Sequence[str], units: Mapping[str, str]) -> list[str]:
    """A column of stamps, a date and a time of day, or a date's parts; or else the first column."""
    # A unit such as mm/day makes no date.
    plain = [n for n in names if not re.search(r"(/|per )(day|h)", f"{n} {units[n]}".lower())]
    stamps = [name for name in plain if _STAMP.search(words(name))]
    dates = [name for name in plain if _DATE.search(words(name))]
    times = [name for name in plain if _TIME.search(words(name))]
    stamps += [name for name in dates if name in times or words(name) == "datetime"]
    if stamps:
        return stamps[:1]
    parts = date_parts(names)
    times = [name for name in times if not _OTHER_TIME.search(words(name))]
    if "year" in parts and ("doy" in parts or "day" in parts):
        return list(parts.values()) + ([] if "hour" in parts else times[:1])
    if "month" in parts and not dates and not times:
        return [parts[part] for part in ("year", "month") if part in parts]
    minutes = [parts["minute"]] if "minute" in parts and "hour" in parts else []
    return (dates[:1] + times[:1] + minutes) or list(names[:1])


def clock_in(label: str) -> str | None:
    """The clock that a column's name states, as in ``Time (UTC+1)`` or ``MST``."""
    found = _OFFSET.search(label.lower())
    if found:
        sign = "-" if found[1] in ("minus", "-") else "+"
        return f"{sign}{found[2] or 0}"
    return next((_US_ZONES[word] for word in words(label).split() if word in _US_ZONES), None)


def stamp_in(label: str) -> str | None:
    """The end of the interval that a column's name states, as in ``TIMESTAMP_START``."""
    found = re.search(r"\b(start|end)(ing)?\b", words(label))
    return found[1] if found else None
