"""How an XYZ file is laid out: its separator, decimal mark, header and columns."""

from __future__ import annotations

import csv
import re
from collections import Counter
from typing import NamedTuple

from terrain_sun.base.errors import InputError, warn
from terrain_sun.base.units import unit_named
from terrain_sun.dem.files.words import is_void, plain_number
from terrain_sun.dem.rasters.raster import Request, choose_variable
from terrain_sun.tables.cells import BLANKS, key, name_and_unit, readings, words_in

BLANK = " "  # stands for any run of spaces and tabs
_SEPARATORS = ("\t", ";", "|", BLANK, ",")  # the comma last, as it may be the decimal mark
_BETWEEN_BLANKS = re.compile(r'"[^"]*"|[^ \t]+(?: [(\[][^()\[\]]*[)\]])?')
_SAMPLE = 300  # lines
_LONGITUDE, _LATITUDE = "lon|long|lng|longitude", "lat|latitude"
_AFFIX = "point|coord(inate)?|utm|pos|map|wgs84|lv95|lv03|dd|deg|m|ft"
_NAMES = {
    "x": rf"x|e|east(ing)?|rechts(wert)?|ost(wert)?|{_LONGITUDE}",
    "y": rf"y|n|north(ing)?|hoch(wert)?|nord(wert)?|{_LATITUDE}",
    "z": r"z|h|elev\w*|height\w*|alt(itude)?|ho?e?he|hoogte|cota|quota|d[est]m|gridcode",
}
_UNIT_IN_TITLE = (  # first what is said of heights, then what is said of everything
    re.compile(
        r"\b(?:z|heights?|elevations?|vertical)[ _]?(?:units?\W+|(?:are )?in )(.+)", re.IGNORECASE
    ),
    re.compile(r"^\W*units?\s*[:=]\s*(.+)", re.IGNORECASE),
)


class Layout(NamedTuple):
    """``body`` counts the lines above the first point. ``titles`` are those lines.

    ``header`` may be empty.
    """

    separator: str
    width: int
    body: int
    header: list[str]
    units: list[str]
    rows: list[list[str]]  # the first points
    titles: tuple[str, ...] = ()

    @property
    def names_x_and_y(self) -> bool:
        return _names_x_and_y(self.header)

    @property
    def x_and_y(self) -> tuple[int, int]:
        """Their columns by name, and else the first two."""
        x, y = (_named(self.header, _NAMES[axis]) for axis in "xy")
        return (0, 1) if x is None or y is None else (x, y)


class Columns(NamedTuple):
    """Where x, y and z stand, and what the header says of them."""

    x: int
    y: int
    z: int
    unit: str | None = None
    in_degrees: bool = False


def split(line: str, separator: str) -> list[str]:
    if separator == BLANK:
        cells = _BETWEEN_BLANKS.findall(line)
    elif '"' in line:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    else:
        cells = line.split(separator)
    return [cell.strip(BLANKS + "\"'") for cell in cells]


def is_number(cell: str) -> bool:
    if cell.endswith(",") or is_void(cell):
        return False
    return plain_number(cell) is not None or bool(readings(cell))


def _is_point(cells: list[str]) -> bool:
    numbers = sum(map(is_number, cells))
    return numbers >= 3 or (numbers == 2 and any(map(is_void, cells)))


def find_layout(lines: list[str]) -> Layout | None:
    """None unless the lines begin a table with three or more numbers in a row."""
    lines = [line[:2000] for line in lines[:_SAMPLE]]
    tables = {separator: [split(line, separator) for line in lines] for separator in _SEPARATORS}
    widths = {
        separator: Counter(len(cells) for cells in table if _is_point(cells))
        for separator, table in tables.items()
    }
    separator = max(_SEPARATORS, key=lambda one: max(widths[one].values(), default=0))
    if not widths[separator]:
        return None
    table, width = tables[separator], widths[separator].most_common(1)[0][0]
    body = next(at for at, cells in enumerate(table) if _is_point(cells) and len(cells) == width)
    # A first point with a flaw in it must not pass for a title.
    while body and len(table[body - 1]) > 1 and all(map(is_number, table[body - 1][:2])):
        body -= 1
    rows = [cells for cells in table[body:] if _is_point(cells)]
    if len(rows) < 0.5 * sum(map(any, table[body:])):
        return None
    header, units = _header(lines[:body], separator, width)
    return Layout(separator, width, body, header, units, rows, tuple(lines[:body]))


def _header(lines: list[str], separator: str, width: int) -> tuple[list[str], list[str]]:
    """The names of the columns, and the row under them, which may hold their units."""
    bare = [line.lstrip("#/% ") for line in lines if line.strip(BLANKS + separator)]
    for at in reversed(range(len(bare))):
        # A header that was typed by hand may have a separator of its own.
        for one in (separator, *_SEPARATORS):
            names = split(bare[at], one)
            if 3 <= len(names) <= width and _names_x_and_y(names):
                below = split(bare[at + 1], one) if at + 1 < len(bare) else []
                return names, below if len(below) == len(names) else []
    last = split(bare[-1], separator) if bare else []
    return (last if len(last) == width else []), []


def _named(header: list[str], pattern: str) -> int | None:
    for at, label in enumerate(header):
        name = key(name_and_unit(label)[0])
        if re.fullmatch(rf"({_AFFIX})?({pattern})({_AFFIX})?\d*", name):
            return at
    return None


def _names_x_and_y(header: list[str]) -> bool:
    return _named(header, _NAMES["x"]) is not None and _named(header, _NAMES["y"]) is not None


def find_columns(layout: Layout, request: Request, name: str) -> Columns:
    """By the header's names, and else the first three."""
    header = layout.header
    filled = [at for at in range(layout.width) if any(any(row[at : at + 1]) for row in layout.rows)]
    x, y = (_named(header, _NAMES[axis]) for axis in "xy")
    if x is None or y is None:
        x, y, z = (*filled, layout.width - 1)[:3]
        if len(filled) > 3 and not request.variable:
            warn(
                f"{name} has {len(filled)} columns, and the first three are read as x, y and z: "
                "if that is wrong, name the right ones so in a header."
            )
        if not request.variable:
            return Columns(x, y, z, _unit(layout, z, name))
    others = {label: at for at, label in enumerate(header) if label and at not in (x, y)}
    heights = [label for label in others if _named([label], _NAMES["z"]) is not None]
    numeric = [label for label, at in others.items() if _holds_numbers(layout, at)]
    choices = list(others) if request.variable else heights or numeric
    if not choices:
        raise InputError(f"{name} has no named column of heights: give it a header of x, y and z.")
    z = others[choose_variable(choices, request, name)]
    in_degrees = (_named(header, _LONGITUDE), _named(header, _LATITUDE)) == (x, y)
    return Columns(x, y, z, _unit(layout, z, name), in_degrees)


def _holds_numbers(layout: Layout, column: int) -> bool:
    return any(is_number(row[column]) for row in layout.rows if len(row) > column)


def _unit(layout: Layout, column: int, name: str) -> str | None:
    """From a row of units, from a name such as z (ft), elev_ft or ELEVFT, or from a title."""
    label = "".join(layout.header[column : column + 1])
    if "depth" in words_in(label):
        warn(
            f"The column {label!r} of {name} is read as heights, which count upwards: "
            "change its sign if it counts downwards."
        )
    texts = [*layout.units[column : column + 1], name_and_unit(label)[1]]
    words = words_in(label)
    texts += [" ".join(words[first:]) for first in range(1, len(words))]
    texts += re.findall(r"(?:us)?(?:ft|feet)$", key(label))
    for pattern in _UNIT_IN_TITLE:
        texts += [text for title in layout.titles for text in pattern.findall(title)]
    return next(filter(None, map(unit_named, texts)), None)


def find_decimal_mark(layout: Layout, columns: Columns, name: str) -> str:
    """The mark that some number settles, as 1,5 and 5,178,815 do; 1,234 does not."""
    cells = [row[at] for row in layout.rows for at in columns[:3] if len(row) > at]
    settled, doubtful = Counter[str](), []
    for cell in cells:
        found = readings(cell)
        if len(found) == 1:
            settled.update(found.keys())
        elif found and found["."] != found[","]:
            doubtful.append(cell)
    if settled or not doubtful:
        return "," if settled[","] > settled["."] else "."
    mark = "," if "," in doubtful[0] else "."
    # Heights of under 9 with three decimals would be heights on the Earth as thousands too.
    if all(abs(readings(cell)[mark]) < 9 for cell in doubtful) and layout.separator != BLANK:
        if mark == "." and layout.separator == ",":
            return mark
        warn(
            f"In {name}, the {mark!r} of {doubtful[0]} is read as the decimal mark: if it marks "
            "thousands, save the file without it."
        )
    return mark
