"""The rows of a table, tidied once and held as compressed columns until one is asked for.

pandas parses the numbers, but cannot read the file in our place. It gives no line numbers for
messages, and a quote that is never closed swallows the rows below it. Holding every cell as typed,
it takes up to four times the memory and about twice the time (benchmarks/tables.py). Reading only
the wanted columns it is as quick as this, but then takes a row with a value too many without a
word, from the wrong columns.

So NumPy finds the few lines that are not plain rows, and only those are mended one by one.
"""

from __future__ import annotations

import csv
import io
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain
from typing import TextIO

import numpy as np
import pandas as pd
from isal import isal_zlib
from numpy.lib.stride_tricks import sliding_window_view

from terrain_sun.tables.cells import BLANKS, MISSING, kind
from terrain_sun.tables.layout import LINES_IN_CELL, Layout, as_tabs, filled_width, split_row

_SIZE = 1 << 21  # characters of the file in a block
_WIDEST = 256  # bytes; a column with a longer cell is cut out cell by cell, to save memory
# Inside a cell, control characters stand in for the separator, a line break and a quote.
_STAND_INS = "\x1d\x1e\x1f"
_DEBRIS = "\0\x1a\x1c\ufeff" + _STAND_INS  # left by power cuts, by DOS, and by joining files
_NEWLINE, _QUOTE = b'\n"'
_IN_NUMBERS = np.isin(np.arange(256), list(b"0123456789+-."))


def read_text(file: TextIO) -> Iterator[str]:
    """Some megabytes at a time, each ending with a line and outside quotes."""
    while text := file.read(_SIZE):
        text += file.readline(_SIZE)
        last_line = text[text.rfind("\n", 0, -1) + 1 :]
        if last_line.count('"') % 2:  # a quoted cell runs on
            for _ in range(LINES_IN_CELL):
                line = file.readline(_SIZE)
                text += line
                if line.count('"') % 2:
                    break
        for debris in _DEBRIS:
            if debris in text:
                text = text.replace(debris, "")
        yield text if text.endswith("\n") else text + "\n"


@dataclass(frozen=True)
class Block:
    """Each column with a cell to a line, and the line of the file on which each row starts."""

    packed: list[bytes]
    lines: np.ndarray
    delimiter: str

    def text(self, column: int) -> list[str]:
        text = isal_zlib.decompress(self.packed[column]).decode()
        cells = text.split("\n")[:-1]
        if any(sign in text for sign in _STAND_INS):
            restore = str.maketrans(_STAND_INS, self.delimiter + '\n"')
            cells = [cell.translate(restore) for cell in cells]
        if text[0] == " " or any(edge in text for edge in (" \n", "\n ", *BLANKS[1:])):
            cells = [cell.strip(BLANKS) for cell in cells]
        return cells

    def numbers(self, column: int, decimal: str) -> np.ndarray | None:
        """By pandas' fast parser; None unless every cell is a plain number or is missing."""
        values = pd.read_csv(
            io.BytesIO(b"cell\n" + isal_zlib.decompress(self.packed[column])),
            sep="\x1c",  # which no cell holds, as it is debris
            quoting=csv.QUOTE_NONE,
            decimal=decimal,
            na_values=MISSING,
            keep_default_na=False,
            skip_blank_lines=False,
            low_memory=False,
        )["cell"].to_numpy()
        if values.dtype.kind not in "fiu":
            return None
        return np.where(np.isfinite(values), values, np.nan)


def _cell_ends(codes: np.ndarray, delimiter: str) -> np.ndarray:
    """Where the separators and line breaks stand among a text's bytes, ``codes``."""
    return np.flatnonzero((codes == ord(delimiter)) | (codes == _NEWLINE))


def _doubtful(codes: np.ndarray, ends: np.ndarray, layout: Layout) -> np.ndarray:
    """For each line, whether it may be anything but a full row of values in simple quotes."""
    last_cells = np.flatnonzero(codes[ends] == _NEWLINE)
    line_ends = ends[last_cells]
    line_starts = np.concatenate([[0], line_ends[:-1] + 1])
    first_signs = codes[line_starts + (codes[line_starts] == _QUOTE)]
    has_values = _IN_NUMBERS[first_signs]
    headings = chain(layout.header, *layout.unit_rows)
    if not has_values.all() and not any(cell[-1:].isdigit() for cell in headings):
        # Rows that start with a name still end in a number, as this header does not.
        last_signs = codes[line_ends - 1 - (codes[line_ends - 1] == _QUOTE)]
        has_values |= _IN_NUMBERS[last_signs] & (codes[line_starts] != ord("#"))
    widths = np.diff(last_cells, prepend=-1)
    doubtful = ~has_values | (widths != len(layout.header))
    quotes = codes == _QUOTE
    quote_count = np.count_nonzero(quotes)
    if quote_count:
        starts = np.concatenate([[0], ends[:-1] + 1])
        wrapped = quotes[starts] & quotes[ends - 1] & (ends - starts > 1)
        if quote_count != 2 * np.count_nonzero(wrapped):  # some do more than wrap a cell
            quotes[starts[wrapped]] = quotes[ends[wrapped] - 1] = False
            doubtful[np.searchsorted(line_ends, np.flatnonzero(quotes))] = True
    return doubtful


def _columns(codes: np.ndarray, ends: np.ndarray, width: int) -> Iterator[bytes]:
    """From rows of ``width`` cells to columns, without the quotes."""
    starts = np.concatenate([[0], ends + 1])[:-1]
    padded = np.concatenate([codes, np.zeros(_WIDEST, np.uint8)])
    padded[ends] = _NEWLINE
    for column in range(width):
        first = starts[column::width]
        sizes = ends[column::width] + 1 - first
        widest = sizes.max(initial=1)
        if widest > _WIDEST:
            cells = np.concatenate([padded[a : a + n] for a, n in zip(first, sizes, strict=True)])
        else:
            # Take as many bytes from each cell's start as the longest has. Viewed as one item,
            # they are copied in one go.
            cells = sliding_window_view(padded, widest).view(f"V{widest}")[first].view(np.uint8)
            if sizes.min(initial=1) < widest:  # row n of the triangle keeps the first n + 1 bytes
                cells = cells[np.tri(widest, dtype=bool).take(sizes - 1, 0)]
        yield cells.tobytes().replace(b'"', b"")


def _is_noise(cells: list[str], layout: Layout) -> bool:
    """A blank row, a comment, or the top of the file again, as where files were joined."""
    cells = cells[: filled_width(cells)]
    if cells in ([], ["```"]):
        return True
    if cells[0].startswith("#") and cells[0] != "#N/A":
        # A point may be called #2 or #B4.
        is_row = len(cells) >= min(3, len(layout.header)) and "number" in map(kind, cells[1:])
        return cells[0][1:2] in " #" or not (is_row or cells[0][1:2].isdigit())
    return any(cells == row[: filled_width(row)] for row in (layout.header, *layout.unit_rows))


def _mend(
    lines: list[str], doubtful: np.ndarray, layout: Layout
) -> tuple[np.ndarray, dict[int, list[str]]]:
    """Rewrite the doubtful lines in place. Gives the lines to keep, and the rows that misfit."""
    delimiter, width = layout.delimiter, len(layout.header)
    titles = {as_tabs(t, layout.separator) if layout.blanks else t for t in layout.preamble}
    hide = str.maketrans(delimiter + '\n"', _STAND_INS)
    kept, misfits = np.ones(len(lines), bool), {}
    for at in np.flatnonzero(doubtful).tolist():
        if not kept[at] or lines[at] in titles or not lines[at].strip(BLANKS):
            kept[at] = False
            continue
        cells, count = split_row(lines, at, delimiter)
        kept[at + 1 : at + count] = False
        if _is_noise(cells, layout):
            kept[at] = False
        # Between blanks, a row with a value left out has the rest in the wrong columns.
        elif filled_width(cells) > width or (layout.blanks and len(cells) < width):
            kept[at], misfits[at] = False, cells
        else:
            lines[at] = delimiter.join(c.translate(hide) for c in (cells + [""] * width)[:width])
    return kept, misfits


def _normalised(text: str, layout: Layout) -> str:
    """Undo what would make every line of a long file doubtful."""
    if layout.blanks:
        return "\n".join(as_tabs(line, layout.separator) for line in text.split("\n"))
    ending, first = layout.delimiter + "\n", text[: text.find("\n") + 1]
    if first.endswith(ending) and first.count(layout.delimiter) == len(layout.header):
        return text.replace(ending, "\n")
    return text


def tidy(text: str, first: int, layout: Layout) -> tuple[Block, dict[int, list[str]], int]:
    """The rows, by line those of a wrong width, and the number of the line after the last."""
    text = _normalised(text, layout)
    codes = np.frombuffer(text.encode(), np.uint8)
    ends = _cell_ends(codes, layout.delimiter)
    doubtful = _doubtful(codes, ends, layout)
    numbers, misfits = first + np.arange(len(doubtful), dtype=np.int32), {}
    if doubtful.any():
        lines = text.split("\n")[:-1]
        kept, left_out = _mend(lines, doubtful, layout)
        numbers = numbers[kept]
        misfits = {first + at: cells for at, cells in left_out.items()}
        text = "".join(f"{lines[at]}\n" for at in np.flatnonzero(kept).tolist())
        codes = np.frombuffer(text.encode(), np.uint8)
        ends = _cell_ends(codes, layout.delimiter)
    packed = [isal_zlib.compress(cells, 1) for cells in _columns(codes, ends, len(layout.header))]
    return Block(packed, numbers, layout.delimiter), misfits, first + len(doubtful)
