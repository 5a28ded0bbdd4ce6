"""The one reader for every CSV: as spreadsheets, loggers and people write them."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd

from terrain_sun.base.errors import InputError, OptionError, warn
from terrain_sun.tables.blocks import Block, read_text, tidy
from terrain_sun.tables.cells import MISSING, key, name_and_unit, readings, unique
from terrain_sun.tables.encoding import find_encoding, undecodable
from terrain_sun.tables.layout import Layout, filled_width, find_layout


def find_column(columns: Sequence[str], names: Sequence[str], source: str) -> str | None:
    """The column with the first of the names, whatever its case, punctuation and unit."""
    keys = {column: (key(column), key(name_and_unit(column)[0])) for column in columns}
    for name in names:
        wanted = key(name)
        matches = [column for column in columns if wanted and wanted in keys[column]]
        if name in columns and matches != [name]:  # the exact spelling settles a doubt
            return name
        if matches:
            first, *twins = matches
            if f"{first}_2" in columns:  # as unique() has renamed a repeat
                twins.append(f"{first}_2")
            if twins:
                warn(
                    f"{source} has both {first!r} and {twins[0]!r}, and the first is used: "
                    "rename it if the other is meant."
                )
            return first
    return None


def listed(columns: Sequence[str]) -> str:
    shown = ", ".join(repr(column[:60]) for column in columns[:60])
    return shown + (f" and {len(columns) - 60} more" if len(columns) > 60 else "")


@dataclass
class _Evidence:
    """What a column's cells have shown of its decimal mark.

    ``marks`` were decimal beyond doubt. ``doubts`` has, for each mark that may also group
    thousands, the line and text of the first such cell.
    """

    marks: set[str] = field(default_factory=set)
    doubts: dict[str, tuple[int, str]] = field(default_factory=dict)
    hundreds: bool = False  # beside 998, a 1.023 may well be a thousand and more


class Table:
    """Rows under a header. A column is converted when it is asked for.

    Attributes
    ----------
    name : of the file, for messages.
    columns : the header's cells; repeats get _2, and an empty one is ``column 4``.
    preamble : the lines above the header.
    units : by column, from a unit row or a header such as ``GHI (W/m2)``; otherwise empty text.
    misfits : by line, the cells of rows that were left out for their width.
    """

    def __init__(
        self,
        name: str,
        layout: Layout,
        blocks: list[Block],
        misfits: dict[int, list[str]],
        decimal: str | None,
        offer_options: bool = True,
    ) -> None:
        self.name, self.preamble, self.misfits = name, layout.preamble, misfits
        self._layout, self._blocks, self._decimal = layout, blocks, decimal
        self._offer_options = offer_options
        header = [" ".join(cell.split()) for cell in layout.header[: filled_width(layout.header)]]
        self.columns = unique([cell or f"column {n}" for n, cell in enumerate(header, 1)])
        self.units = {column: name_and_unit(column)[1] for column in self.columns}
        unit_row = layout.unit_rows[0] if layout.unit_rows else []
        for column, cell in zip(self.columns, unit_row, strict=False):
            self.units[column] = cell.strip("()[] ") or self.units[column]

    def __len__(self) -> int:
        return sum(len(block.lines) for block in self._blocks)

    @cached_property
    def lines(self) -> np.ndarray:
        """The line of the file on which each row starts, counted from 1."""
        return np.concatenate([block.lines for block in self._blocks] or [np.zeros(0, int)])

    def find(self, *names: str) -> str | None:
        """The column with the first of these names, whatever its case, punctuation and unit."""
        return find_column(self.columns, names, self.name)

    def require(self, *names: str, remedy: str = "rename the one that is meant") -> str:
        """As ``find``, but an error that lists the columns if there is none."""
        column = self.find(*names)
        if column is None:
            raise InputError(
                f"{self.name} has no column {' or '.join(map(repr, names[:3]))}, only "
                f"{listed(self.columns)}: {remedy}."
            )
        return column

    def _index(self, column: str) -> int:
        return self.columns.index(column if column in self.columns else self.require(column))

    def text(self, column: str) -> np.ndarray:
        """The cells as typed, without the blanks around them: an array of ``str`` objects."""
        index = self._index(column)
        cells = chain.from_iterable(block.text(index) for block in self._blocks)
        return np.fromiter(cells, object, len(self))

    def numbers(self, column: str, *, strict: bool = True) -> np.ndarray:
        """Floats, with NaN for blanks and for words such as NA.

        Any other text is an error, or NaN if not ``strict``. A number such as 1,234 whose mark
        the file does not settle is always an error.
        """
        index, seen = self._index(column), _Evidence()
        parts = [self._numbers(block, index, seen, strict) for block in self._blocks]
        for mark, (line, cell) in seen.doubts.items():
            if not self._is_decimal(mark, seen):
                remedy = "write the numbers without marks between thousands"
                if self._offer_options:
                    remedy = "give the decimal mark, as `decimal='.'` or `decimal=','`"
                raise InputError(
                    f"In {cell!r}, on line {line} of {self.name}, {mark!r} may mark decimals or "
                    f"thousands: {remedy}."
                )
        return np.concatenate(parts or [np.zeros(0)])

    def _known_mark(self, seen: _Evidence) -> str | None:
        """The one decimal mark that is stated, or seen in the column, or else in the table."""
        marks = self._decimal or seen.marks or self._layout.marks
        if not marks and self._layout.separator == ",":
            return "."
        return min(marks) if len(marks) == 1 else None

    def _is_decimal(self, mark: str, seen: _Evidence) -> bool:
        known = self._known_mark(seen)
        if known:
            return known == mark
        return not (seen.marks or seen.hundreds or len(seen.doubts) > 1)

    def _numbers(self, block: Block, index: int, seen: _Evidence, strict: bool) -> np.ndarray:
        mark = self._known_mark(seen)
        plain = block.numbers(index, mark) if mark else None
        if plain is not None:
            return plain
        # Readings repeat, so each distinct cell is read once.
        codes, cells = pd.factorize(np.array(block.text(index), object))
        first_lines = block.lines[np.unique(codes, return_index=True)[1]]
        values = [
            self._number(cell, line, index, seen, strict)
            for cell, line in zip(cells, first_lines, strict=True)
        ]
        return np.array(values, float)[codes]

    def _number(self, cell: str, line: int, index: int, seen: _Evidence, strict: bool) -> float:
        if cell in MISSING:
            return np.nan
        by_mark = readings(cell)
        if self._decimal:
            by_mark = {mark: value for mark, value in by_mark.items() if mark == self._decimal}
        if not by_mark:
            if not strict:
                return np.nan
            stated = f" with `decimal={self._decimal!r}`" if self._decimal else ""
            raise InputError(
                f"{cell[:40]!r} in column {self.columns[index]!r}, on line {line} of {self.name}, "
                f"is not a number{stated}: correct it, or leave the cell empty."
            )
        if len(by_mark) == 1:
            seen.marks.update(by_mark)
        elif by_mark["."] == by_mark[","]:
            seen.hundreds |= 100 <= abs(by_mark["."]) < 1000
        else:
            mark = "." if "." in cell else ","
            seen.doubts.setdefault(mark, (line, cell))
            return by_mark[mark]
        return next(iter(by_mark.values()))


def misfit(cells: list[str], width: int) -> str:
    """What is wrong with a row of another width than the header's."""
    if len(cells) < width:
        return f"has {len(cells)} values for {width} columns: write NA for a missing one."
    return (
        f"has {filled_width(cells)} values for {width} columns: put quotes around any value that "
        "holds the separator, such as a decimal comma."
    )


def read_table(
    path: str | PathLike[str],
    *,
    encoding: str | None = None,
    decimal: str | None = None,
    expected: Collection[str] = (),
    strict: bool = True,
    offer_options: bool = True,
) -> Table:
    """Read a delimited text file, telling from it whatever is not given.

    Parameters
    ----------
    encoding : such as ``cp1253``. A byte-order mark overrules it.
    decimal : ``.`` or ``,``; the other may then group thousands.
    expected : names of columns that the caller will look for; they help to find the header.
    strict : whether a row that is wider than the header is an error, or goes to ``misfits``.
    offer_options : whether the user can set `encoding` and `decimal` for this file. If not,
        messages ask for a change to the file instead.
    """
    if decimal not in (None, ".", ","):
        raise OptionError(f"Unknown `decimal` {decimal!r}: give '.' or ','.")
    path = Path(path)
    encoding = find_encoding(path, encoding, offer_option=offer_options)
    blocks: list[Block] = []
    misfits: dict[int, list[str]] = {}
    try:
        with path.open(encoding=encoding) as file:
            texts = read_text(file)
            top = next(texts, "").split("\n")
            layout = find_layout(path.name, top, expected)
            line = layout.body + 1
            first_rows = "\n".join(top[layout.body :])
            for text in chain([first_rows], texts) if first_rows else texts:
                block, left_out, line = tidy(text, line, layout)
                blocks.append(block)
                misfits |= left_out
                if strict and misfits:
                    at, cells = next(iter(misfits.items()))
                    raise InputError(
                        f"Line {at} of {path.name} {misfit(cells, len(layout.header))}"
                    )
    except UnicodeError:
        raise undecodable(path, encoding, offer_option=offer_options) from None
    blocks = [block for block in blocks if len(block.lines)]
    if not blocks and not misfits:
        raise InputError(f"{path.name} has no rows under its header: check that it is complete.")
    return Table(path.name, layout, blocks, misfits, decimal, offer_options)
