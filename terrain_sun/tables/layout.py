"""Finds a table's separator, header and unit rows from its first lines."""

from __future__ import annotations

import csv
import re
from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from terrain_sun.base.errors import InputError
from terrain_sun.tables.cells import BLANKS, is_unit, key, kind, name_and_unit, readings

_SAMPLE = 400
_LINES_IN_CELL = 50
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t ]*', re.IGNORECASE)
_QUOTED = r'"(?:[^"]|"")*"'
_BETWEEN_BLANKS = {
    "gaps": re.compile(rf"{_QUOTED}|\S+(?: \S+)*"),
    "blanks": re.compile(rf"{_QUOTED}|\S+(?: [(\[][^()\[\]]*[)\]])?"),
    "blanks outside stamps": re.compile(
        rf"{_QUOTED}|\S+(?: [(\[][^()\[\]]*[)\]]| \d\d?:\d\d\S*(?: [AP]M\b)?)?"
    ),
}
_SEPARATORS = ("\t", ";", ",", "|", *_BETWEEN_BLANKS)
_USUAL_NAMES = frozenset(
    ("time", "date", "datetime", "timestamp", "year", "month", "day", "hour", "ghi", "dhi", "dni")
)


def as_tabs(line: str, separator: str) -> str:
    """A line whose cells stand between blanks, with one tab between them."""
    if separator == "blanks" and not ('"' in line or "(" in line or "[" in line):
        return "\t".join(line.split())
    return "\t".join(_BETWEEN_BLANKS[separator].findall(line))


def record(lines: list[str], first: int, delimiter: str) -> tuple[list[str], int]:
    """The cells of the row that starts at a line, and the number of lines that it takes."""
    line, count = lines[first], 1
    cells = line.split(delimiter)
    if '"' in line:
        whole = line.count('"') % 2 == 0
        text = [line] if whole else (f"{part}\n" for part in lines[first : first + _LINES_IN_CELL])
        reader = csv.reader(text, delimiter=delimiter, skipinitialspace=True, strict=not whole)
        try:
            cells, count = next(reader), reader.line_num
        except csv.Error:  # a quote that is never closed must not swallow the rows below it
            count = 1
    return [cell.strip(BLANKS) for cell in cells], count


def filled_width(cells: list[str]) -> int:
    return next((len(cells) - i for i, cell in enumerate(reversed(cells)) if cell), 0)


class _Row(NamedTuple):
    line: int
    end: int
    cells: list[str]
    kinds: list[str]
    comment: bool

    @property
    def has_values(self) -> bool:
        return not self.comment and ("number" in self.kinds or "stamp" in self.kinds)

    @property
    def is_units(self) -> bool:
        words = [cell for cell, what in zip(self.cells, self.kinds, strict=True) if what]
        units = sum(map(is_unit, words))
        return units >= len(words) / 2 and not self.has_values

    def fits(self, header: _Row) -> bool:
        mine, named = self.cells, header.cells
        return filled_width(mine) <= len(named) and len(mine) >= filled_width(named)


@dataclass(frozen=True)
class Layout:
    """``body`` counts the lines above the first row; ``marks`` are the decimal marks in view."""

    separator: str
    header: list[str]
    unit_rows: list[list[str]]
    preamble: list[str]
    body: int
    marks: frozenset[str]

    @property
    def blanks(self) -> bool:
        return self.separator in _BETWEEN_BLANKS

    @property
    def delimiter(self) -> str:
        return "\t" if self.blanks else self.separator


def _rows(lines: list[str], separator: str) -> Iterator[_Row]:
    bare = [line.lstrip("# ") if line.startswith("#") else line for line in lines]
    if separator in _BETWEEN_BLANKS:
        bare, separator = [as_tabs(line, separator) for line in bare], "\t"
    at = 0
    while at < len(lines):
        cells, count = record(bare, at, separator)
        if any(cells):
            comment = lines[at].startswith("#") and not lines[at][1:2].isdigit()
            yield _Row(at, at + count, cells, [kind(cell) for cell in cells], comment)
        at += count


def _before_data(rows: list[_Row]) -> tuple[list[_Row], dict[int, str]]:
    """The rows up to the third that looks like the data, and the kind of each column of values."""
    data = [row for row in rows if row.has_values]
    counts: dict[int, Counter[str]] = {}
    for row in data[len(data) // 2 :]:
        for column, what in enumerate(row.kinds):
            if what:
                counts.setdefault(column, Counter())[what] += 1
    usual = {column: seen.most_common(1)[0][0] for column, seen in counts.items()}
    values = {column: what for column, what in usual.items() if what != "text"}
    alike = 0
    for index, row in enumerate(rows):
        same = [what == values[c] for c, what in enumerate(row.kinds) if what and c in values]
        alike += row.has_values and all(same) and len(same) >= max(min(2, len(values)), 1)
        if alike == 3:
            return rows[:index], values
    return rows, values


class _Trial(NamedTuple):
    separator: str
    header: _Row
    below: list[_Row]
    known: int
    fitting: int


def _try(lines: list[str], separator: str, names: Collection[str]) -> _Trial | None:
    rows = list(_rows(lines, separator))
    top, values = _before_data(rows)
    last = [row for row in rows if row.has_values][-20:]

    def merit(index: int) -> tuple[int, ...]:
        row, after = rows[index], rows[index + 1 : index + 2]
        known = sum(key(name_and_unit(cell)[0]) in names for cell in row.cells)
        wide = sum(other.fits(row) for other in last) >= len(last) / 2
        leads = any(other.has_values or other.is_units for other in after)
        return wide or known > 1, not row.is_units, known, not row.comment, leads, -index

    def is_label(row: _Row) -> bool:
        over_values = [what for column, what in enumerate(row.kinds) if column in values]
        numbers = over_values.count("number") + over_values.count("stamp")
        named = row.kinds.count("text")
        return (
            len(row.cells) > 1
            and named > (row.cells[0] != "")
            and (numbers == 0 or numbers < over_values.count("text"))
        )

    merits = {index: merit(index) for index, row in enumerate(top) if is_label(row)}
    if not merits:
        return None
    best = max(merits, key=merits.__getitem__)
    header, below = rows[best], rows[best + 1 :]
    fitting = sum(row.has_values and row.fits(header) for row in below)
    return _Trial(separator, header, below, merits[best][2], fitting)


def find_layout(name: str, lines: list[str], expected: Collection[str] = ()) -> Layout:
    """``expected`` are column names that help to tell the header from a title."""
    if not any(line.strip(BLANKS + ",;") for line in lines):
        raise InputError(f"{name} is empty: give a table with a header row.")
    start = next(at for at, line in enumerate(lines) if line.strip(BLANKS + ",;"))
    sample = [line[:20_000] for line in lines[: start + _SAMPLE]]
    separators: tuple[str, ...] = _SEPARATORS
    if declared := _DECLARED.fullmatch(sample[start]):
        sample[start] = ""
        if declared[1] in _SEPARATORS or declared[1] in ":~^":
            separators = (declared[1],)
    names = set(map(key, expected)) or _USUAL_NAMES
    trials = [trial for one in separators if (trial := _try(sample, one, names))]
    if not trials:
        raise InputError(
            f"{name} has no header row: put the names of its columns above the values, with the "
            "same separator between them."
        )
    most = max(trial.fitting for trial in trials)
    separator, header, below, _, _ = max(
        trials, key=lambda t: (t.fitting >= 0.6 * most, t.known > 0)
    )
    units = []
    while below and below[0].is_units:
        units.append(below.pop(0))
    numbers = (readings(cell) for row in below if row.has_values for cell in row.cells)
    return Layout(
        separator,
        header.cells,
        [row.cells for row in units],
        [line for line in sample[: header.line] if line.strip(BLANKS + ",;")],
        (units[-1] if units else header).end,
        frozenset(mark for found in numbers if len(found) == 1 for mark in found),
    )
