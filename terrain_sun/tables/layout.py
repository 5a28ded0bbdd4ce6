"""Finds a table's separator, header and unit rows from its first lines."""

from __future__ import annotations

import csv
import re
from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import takewhile
from typing import NamedTuple

from terrain_sun.base.errors import InputError
from terrain_sun.tables.cells import BLANKS, is_unit, key, kind, name_and_unit, readings

_SAMPLE_LINES = 400  # in which the header is looked for
LINES_IN_CELL = 50  # beyond which a quote counts as never closed
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t ]*', re.IGNORECASE)
_QUOTED = r'"(?:[^"]|"")*"'
# Three ways in which blanks part cells: only two or more do; any do; or any but the one in a stamp.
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


def split_row(lines: list[str], first: int, delimiter: str) -> tuple[list[str], int]:
    """The cells of the row that starts at a line, and the number of lines that it takes."""
    line, count = lines[first], 1
    cells = line.split(delimiter)
    if '"' in line:
        whole = line.count('"') % 2 == 0
        text = [line] if whole else (f"{part}\n" for part in lines[first : first + LINES_IN_CELL])
        reader = csv.reader(text, delimiter=delimiter, skipinitialspace=True, strict=not whole)
        try:
            cells, count = next(reader), reader.line_num
        except csv.Error:  # a quote that is never closed must not swallow the rows below it
            count = 1
    return [cell.strip(BLANKS) for cell in cells], count


def filled_width(cells: list[str]) -> int:
    """The number of cells, without the empty ones at the end."""
    width = len(cells)
    while width and not cells[width - 1]:
        width -= 1
    return width


class _Row(NamedTuple):
    """It takes the lines from ``line`` up to ``end``. ``kinds`` has the kind of each cell."""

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
        cells, count = split_row(bare, at, separator)
        if any(cells):
            comment = lines[at].startswith("#") and not lines[at][1:2].isdigit()
            yield _Row(at, at + count, cells, [kind(cell) for cell in cells], comment)
        at += count


def _value_columns(rows: list[_Row]) -> dict[int, str]:
    """The columns that hold numbers or stamps, with which of the two."""
    data = [row for row in rows if row.has_values]
    counts: dict[int, Counter[str]] = {}
    for row in data[len(data) // 2 :]:  # the first may be facts about the site
        for column, what in enumerate(row.kinds):
            if what:
                counts.setdefault(column, Counter())[what] += 1
    usual = {column: seen.most_common(1)[0][0] for column, seen in counts.items()}
    return {column: what for column, what in usual.items() if what != "text"}


def _before_data(rows: list[_Row], value_columns: dict[int, str]) -> list[_Row]:
    """The rows up to the third that looks like the data. One or two may do so by chance."""
    fewest_values = 2 if len(value_columns) > 1 else 1
    like_data = 0
    for index, row in enumerate(rows):
        as_usual = [
            what == value_columns[column]
            for column, what in enumerate(row.kinds)
            if what and column in value_columns
        ]
        if row.has_values and all(as_usual) and len(as_usual) >= fewest_values:
            like_data += 1
        if like_data == 3:
            return rows[:index]
    return rows


def _may_be_header(row: _Row, value_columns: dict[int, str]) -> bool:
    over_values = [what for column, what in enumerate(row.kinds) if column in value_columns]
    numbers = over_values.count("number") + over_values.count("stamp")
    fewest_names = 2 if row.cells[0] else 1  # the first column often has no name
    return (
        len(row.cells) > 1
        and row.kinds.count("text") >= fewest_names
        and (numbers == 0 or numbers < over_values.count("text"))
    )


class _Merit(NamedTuple):
    """How much a row looks like the header. Earlier fields outweigh later ones."""

    as_wide_as_data: bool
    not_units: bool
    known_names: int
    not_comment: bool
    just_above_data: bool
    earliness: int


class _Trial(NamedTuple):
    """The table as it looks under one separator."""

    separator: str
    header: _Row
    below: list[_Row]
    known_names: int
    fitting_rows: int


def _try_separator(lines: list[str], separator: str, names: Collection[str]) -> _Trial | None:
    rows = list(_rows(lines, separator))
    value_columns = _value_columns(rows)
    last_data = [row for row in rows if row.has_values][-20:]

    def merit(index: int) -> _Merit:
        row, next_row = rows[index], rows[index + 1 : index + 2]
        known = sum(key(name_and_unit(cell)[0]) in names for cell in row.cells)
        wide = sum(other.fits(row) for other in last_data) >= len(last_data) / 2
        return _Merit(
            as_wide_as_data=wide or known > 1,
            not_units=not row.is_units,
            known_names=known,
            not_comment=not row.comment,
            just_above_data=any(other.has_values or other.is_units for other in next_row),
            earliness=-index,
        )

    top = _before_data(rows, value_columns)
    candidates = [index for index, row in enumerate(top) if _may_be_header(row, value_columns)]
    if not candidates:
        return None
    best = max(candidates, key=merit)
    header, below = rows[best], rows[best + 1 :]
    fitting = sum(row.has_values and row.fits(header) for row in below)
    return _Trial(separator, header, below, merit(best).known_names, fitting)


def _has_content(line: str) -> bool:
    return bool(line.strip(BLANKS + ",;"))


def _decimal_marks(rows: list[_Row]) -> frozenset[str]:
    """Those of the numbers that can be read in only one way."""
    numbers = (readings(cell) for row in rows if row.has_values for cell in row.cells)
    return frozenset(mark for by_mark in numbers if len(by_mark) == 1 for mark in by_mark)


def find_layout(name: str, lines: list[str], expected: Collection[str] = ()) -> Layout:
    """``expected`` are column names that help to tell the header from a title."""
    start = next((at for at, line in enumerate(lines) if _has_content(line)), None)
    if start is None:
        raise InputError(f"{name} is empty: give a table with a header row.")
    sample = [line[:20_000] for line in lines[: start + _SAMPLE_LINES]]
    separators: tuple[str, ...] = _SEPARATORS
    declared = _DECLARED.fullmatch(sample[start])  # Excel's sep=; line
    if declared:
        sample[start] = ""
        if declared[1] in _SEPARATORS or declared[1] in ":~^":
            separators = (declared[1],)
    names = set(map(key, expected)) or _USUAL_NAMES
    tried = (_try_separator(sample, separator, names) for separator in separators)
    trials = [trial for trial in tried if trial is not None]
    if not trials:
        raise InputError(
            f"{name} has no header row: put the names of its columns above the values, with the "
            "same separator between them."
        )
    # A few broken rows must not count against the right separator. A tie goes to the earlier one.
    enough = 0.6 * max(trial.fitting_rows for trial in trials)
    best = max(trials, key=lambda trial: (trial.fitting_rows >= enough, trial.known_names > 0))
    unit_rows = list(takewhile(lambda row: row.is_units, best.below))
    return Layout(
        separator=best.separator,
        header=best.header.cells,
        unit_rows=[row.cells for row in unit_rows],
        preamble=[line for line in sample[: best.header.line] if _has_content(line)],
        body=(unit_rows[-1] if unit_rows else best.header).end,
        marks=_decimal_marks(best.below),
    )
