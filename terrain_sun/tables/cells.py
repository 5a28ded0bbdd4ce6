"""What one cell holds: a name, a unit, a number, or nothing."""

from __future__ import annotations

import math
import re
import unicodedata

MISSING = frozenset(
    spelling
    for word in (
        *("", "-", "--", "---", "\u2013", "\u2014", ".", "?", "//", "///", "NaN", "-NaN", "NA"),
        *("N/A", "#N/A", "n.a.", "null", "none", "nil", "missing", "inf", "-inf", "+inf"),
    )
    for spelling in (word, word.lower(), word.upper(), word.title())
)
BLANKS = " \t\xa0\u202f\u200b\ufeff"

_GROUPING = " \xa0\u202f\u2009'\u2019"  # blanks and apostrophes that stand between thousands


def _number_pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{_GROUPING}{thousands}]\d{{3}})+"
    digits = rf"(?:\d+|{grouped})(?:[{decimal}]\d*)?|[{decimal}]\d+"
    return re.compile(rf"[+-]?(?:{digits})(?:[eE][+-]?\d+)?", re.ASCII)


# By decimal mark: what a number looks like, and what turns it into one that Python reads.
_NUMBER = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}
_TO_PYTHON = {
    ".": str.maketrans("", "", _GROUPING + ","),
    ",": str.maketrans(",", ".", _GROUPING + "."),
}
# The start of 2022-06-13, 13 Jun 2022, 10:00, 20220613T10 or Jun 13, 2022, after any weekday.
_STAMP = re.compile(
    r"(?:[a-z]{3,9},? )?(?:\d{1,4}[-/. ](?:\d\d?|[^\W\d]{3,9})[-/. ]\d|\d\d?:\d\d|\d{8}[T:_ ]\d"
    r"|[a-z]{3,9}\.? \d\d?,? \d{4})",
    re.IGNORECASE,
)
# 38°12'N, 22.5 E or N 38.2
_ANGLE = re.compile(r"[NSEW+-]? ?\d[\d.,]*(?: ?[°º].*| ?[NSEW])|[NSEW] ?\d+[.,]\d+")
# A name, then its unit in brackets or after a comma.
_BRACKETED = re.compile(r"(.*?)[\s_]*(?:[(\[{]([^()\[\]{}]*)[)\]}]|, +(\S+))")
# What loggers and services put in the rows under a header: units, Avg and its kin, yyyy-mm-dd.
_UNIT = re.compile(
    r"[(\[].*[)\]]|.*(?:/ ?c?m|m[-^⁻]|m\*\*).*|.*[ /]c?m[2²]|[km]?(?:wh?|j)_?c?m2|[°º%].{0,6}"
    r"|(?:decimal |dec\.? ?)?deg(?:rees?)?(?:[ _]?(?:[cfnew]|north|east))?|dd|m/s|km/h|k?m|mm|ft"
    r"|met(?:er|re)s?|[hk]?pa|mbar|m?v(?:olts?)?|[ck]|h|hours|ts|rn|utc.{0,6}|units?|text"
    r"|avg|smp|min|max|tot|std|wvc|(?:yy|dd|mm|hh)[-ymdhst/.: ]+",
    re.IGNORECASE,
)


def key(name: object) -> str:
    """A name without its case, accents and punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", str(name)).casefold()))


def words_in(label: str) -> list[str]:
    """``RoofTilt_deg`` gives roof, tilt and deg."""
    parted = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", label)
    return re.findall(r"[^\W_]+", parted.casefold())


def name_and_unit(label: str) -> tuple[str, str]:
    """``GHI (W/m2)`` gives ``GHI`` and ``W/m2``."""
    # The pattern is slow on long text, which is no heading anyway.
    match = _BRACKETED.fullmatch(label) if len(label) < 200 else None
    if match is None or not match[1]:
        return label, ""
    name, in_brackets, after_comma = match.groups()
    return name, (in_brackets or after_comma or "").strip()


def is_unit(cell: str) -> bool:
    return len(cell) < 40 and bool(_UNIT.fullmatch(cell))


def readings(cell: str) -> dict[str, float]:
    """The cell's number under each decimal mark that allows one: 1,234 has two, 1,5 has one."""
    cell = cell.replace("\u2212", "-").replace("\u2013", "-")
    values = {
        mark: float(cell.translate(_TO_PYTHON[mark]))
        for mark, pattern in _NUMBER.items()
        if pattern.fullmatch(cell)
    }
    return {mark: value for mark, value in values.items() if math.isfinite(value)}


def kind(cell: str) -> str:
    """``number``, ``stamp``, ``text``, or nothing for a missing value."""
    if cell in MISSING:
        return ""
    if readings(cell) or _ANGLE.fullmatch(cell):
        return "number"
    return "stamp" if _STAMP.match(cell) else "text"


def unique(names: list[str], fold: bool = False) -> list[str]:
    """Repeats get _2, _3 and so on. With ``fold``, names that differ only in case are repeats."""

    def compared(name: str) -> str:
        return unicodedata.normalize("NFD", name.upper().casefold()) if fold else name

    taken = set(map(compared, names))
    last_suffix: dict[str, int] = {}
    distinct = []
    for name in names:
        suffix = last_suffix.get(compared(name), 0) + 1
        new_name = name
        if suffix > 1:
            while compared(f"{name}_{suffix}") in taken:
                suffix += 1
            new_name = f"{name}_{suffix}"
            taken.add(compared(new_name))
        last_suffix[compared(name)] = suffix
        distinct.append(new_name)
    return distinct
