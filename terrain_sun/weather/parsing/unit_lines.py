"""What the lines above a table say of the unit of its radiation, and not of another quantity's."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from terrain_sun.base.units import RADIATION_UNIT, unit_in
from terrain_sun.weather.parsing import header
from terrain_sun.weather.parsing.columns import words

# What a light sensor may be logged in, and we do not convert. Case tells V and mA from words.
FOREIGN_UNIT = re.compile(
    r"(?<![a-z])(?:(?-i:V(?![ ._]?\d)|[muµμ]A)|[muµμ]v|(?:milli|micro)?volts?|k?lu?x|[muµμ]?mol"
    r"|btu|counts|(?:da|[mkuµμ]|milli|micro)?(?:wh?|watts?|j|cal)[\s_/.]*(?:per[\s_])?"
    r"(?:sq(?:uare|\.)?[\s_]*)?(?:ft|foot|feet|cm|in(?=\^?[2²])))(?![a-z])[^\s,;)\]\"]*",
    re.IGNORECASE,
)
_ANY_UNIT = re.compile(f"{RADIATION_UNIT.pattern}|{FOREIGN_UNIT.pattern}", re.IGNORECASE)
_UNIT_LABEL = r"units?|einheit(?:en)?|unités?|unidad(?:es)?"
_FILLER = re.compile(
    rf"\b({_UNIT_LABEL}|all|the|values?|data|readings|measurements?|measured|given|expressed|are"
    r"|is|in|en|of|as|per|hour(ly)?|day|daily|month(ly)?|sums?|totals?|means?|averages?)\b"
)
_OTHER_QUANTITY = re.compile(
    r"\b(net|long ?wave|lw\w*|infrared|thermal|uv\w*|ultraviolet|par|ppfd|photosynth\w*|refl\w*"
    r"|outgoing|upwelling|tilt\w*|poa|clear\w*|extra\w*|illum\w*|heat|soil|temp\w*|wind|humid\w*"
    r"|batt\w*|supply|panel|sensitivity|calibration|accuracy|uncertainty|resolution|offset|range"
    r"|constant|threshold)\b"
)
_COMPONENTS = {"ghi": r"ghi|glob\w*", "dhi": r"dhi|diff?us\w*", "dni": r"dni|dire[ck]t\w*|beam"}
_ANY_RADIATION = r"\b(solar|radia\w*|irradia\w*|insolation|short ?wave|\w*strahlung|rayonnement)\b"
_NAMES_A_QUANTITY = re.compile(r"\W*(parameter|variable|element|quantity|channel|sensor)\b", re.I)
_CLAUSE_END = re.compile(r"[;|\t]|,(?!\d)|\. |\bin \S+ and\b")
_MULTIPLE = re.compile(
    rf"(?:\b(?:in|of|{_UNIT_LABEL})\b[\s:=,;]*|[(\[])"
    r"((?:0[.,]0*1|10+|1/10+)(?: ?\*| of an?)? ?)$",
    re.IGNORECASE,
)
# "Annual sum: 1200 kWh/m2" and "Annual sum (kWh/m2): 1200" give a figure, not the table's unit.
_FIGURE_BEFORE = re.compile(r"\d ?$")
_FIGURE_AFTER = re.compile(r"[)\]]?\s*[:=,;]\s*(?!(19|20)\d\d\b)[\d.,]+[\s,;]*$")
_FORMER_UNIT = re.compile(r"\b(from|not|originally( in)?) $", re.IGNORECASE)


def is_of_another_quantity(text: str) -> bool:
    """Radiation that is named first of two, as in "global and net radiation", still counts."""
    first = re.split(r"\band\b", words(text))[0]
    return bool(_OTHER_QUANTITY.search(first))


def _mentions(line: str) -> Iterator[tuple[str, str]]:
    """Each unit in a line, after the words that say what it is the unit of."""
    found = list(_ANY_UNIT.finditer(line))
    start = 0
    for number, unit in enumerate(found, 1):
        end = found[number].start() if number < len(found) else len(line)
        before, after = line[start : unit.start()], line[unit.end() : end]
        if _FORMER_UNIT.search(before):
            continue
        start = unit.end()
        multiple = _MULTIPLE.search(before)
        if _FIGURE_AFTER.match(after) or (_FIGURE_BEFORE.search(before) and not multiple):
            continue
        after = _CLAUSE_END.split(after)[0]
        clauses = _CLAUSE_END.split(before)
        if re.match(r"[)\]]? ?(for\b|\()", after) and not _FILLER.sub("", words(before)).strip():
            clauses.append(after)  # as in "J/cm2 for global radiation"
        subjects = [clause for clause in clauses if _FILLER.sub("", words(clause)).strip()]
        text = (multiple[1] if multiple else "") + unit[0]
        if unit_in(text):
            text += after  # it may hold a period or a factor
        yield subjects[-1] if subjects else "", text.strip(' ")]')


def _names(subject: str, column: str) -> bool:
    return bool(re.search(rf"(?<!\w){re.escape(column)}(?!\w)", subject, re.IGNORECASE))


def _closeness(subject: str, column: str, component: str) -> int | None:
    """0 if it names this column's radiation, 1 if any radiation, and None for anything else."""
    if is_of_another_quantity(subject):
        return None
    text = words(subject)
    named = [name for name, spelt in _COMPONENTS.items() if re.search(rf"\b({spelt})\b", text)]
    if named:
        return 0 if component in named else None
    if _names(subject, column):
        return 0
    return 1 if re.search(_ANY_RADIATION, text) else None


def stated_units(
    preamble: Sequence[str], column: str, component: str, others: Sequence[str] = ()
) -> list[str]:
    """The units, as written, in the lines that come closest to naming the column.

    ``others`` are the names of the table's other columns.
    """
    in_fields = [
        f"Unit: {value}"
        for name, value in header.fields(preamble).items()
        if re.fullmatch(_UNIT_LABEL, name)
    ]
    by_closeness: dict[int, list[str]] = {}
    heading = ""  # such as "Parameter: battery", to which a bare "Unit: V" below it belongs
    for line in (*preamble, *in_fields):
        if _NAMES_A_QUANTITY.match(line):
            heading = line
        is_labelled = re.match(rf"\W*({_UNIT_LABEL})\b", line, re.IGNORECASE)
        for subject, unit in _mentions(line):
            about = subject or heading
            closeness = _closeness(about, column, component)
            is_unclaimed = not (
                is_of_another_quantity(about)
                or re.search(rf"\b({'|'.join(_COMPONENTS.values())})\b", words(about))
                or any(_names(about, other) for other in others)
            )
            is_general = not subject or (is_labelled and unit_in(unit))
            if closeness is None and is_unclaimed and is_general:
                closeness = 2
            if closeness is not None:
                by_closeness.setdefault(closeness, []).append(unit)
    return by_closeness[min(by_closeness)] if by_closeness else []
