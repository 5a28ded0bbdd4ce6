"""A table of x, y and z as a band: in any order, with holes, and with any separator."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from affine import Affine
from pyproj import CRS

from terrain_sun.base.errors import InputError, warn
from terrain_sun.dem import georef
from terrain_sun.dem.files import prj, xyz_layout
from terrain_sun.dem.files.converted import ConvertedBand
from terrain_sun.dem.files.gridding import Lattice, find_lattice
from terrain_sun.dem.files.handles import GDAL_ERRORS, gdal, open_dataset
from terrain_sun.dem.files.scratch import BLOCK, Blocks, Scratch
from terrain_sun.dem.files.text import portions
from terrain_sun.dem.files.words import is_void, plain_number
from terrain_sun.dem.files.xyz_layout import BLANK, Layout
from terrain_sun.dem.grid import Grid, Window
from terrain_sun.dem.rasters.raster import Coding, Request, choose_band
from terrain_sun.tables.cells import readings

_LOWEST_GROUND = -500  # metres; anything lower is a fill value, or the sea floor


class _Points(NamedTuple):
    lattice: Lattice
    z: np.ndarray
    notes: list[str]  # the lines of text that stood among them


class XyzBand(ConvertedBand):
    def __init__(
        self, path: str, name: str, layout: Layout, request: Request, scratch: Scratch
    ) -> None:
        super().__init__(path, name, scratch)
        choose_band(1, request, name)
        self._columns = xyz_layout.find_columns(layout, request, name)
        self._decimal = xyz_layout.find_decimal_mark(layout, self._columns, name)
        self._layout = layout._replace(rows=[])
        sidecar = prj.beside(path)
        if self._columns.in_degrees and _may_be_degrees(layout, self._columns.y):
            request = replace(request, fallback_crs=CRS.from_epsg(4326))
        crs = self.settle_crs(prj.crs_in(sidecar), request)

        points = self._read_points()
        if points.notes:
            warn(
                f"{name} has text among its points, which is left out, first on "
                f"{points.notes[0]}: check that no point is lost."
            )
        georef.check_size(*points.lattice.shape, name)
        transform, nodata = self._as_gdal_has_it(points)
        self.grid = Grid(crs, transform, *points.lattice.shape)
        unit = self._columns.unit or prj.height_unit(sidecar)
        self.settle_coding(Coding(np.dtype(np.float32), nodata, unit=unit), request)

        self._points: _Points | None = points
        self.stored(Window(0, 1, 0, 1))  # moves the points out of memory

    def _as_gdal_has_it(self, points: _Points) -> tuple[Affine, tuple[float, ...]]:
        """The transform and nodata. Where GDAL reads the file too, maps lie on GDAL's grid.

        That is south-up if the rows go from south to north.
        """
        transform, (height, width), rows, columns = points.lattice
        if _in_order(rows) or _in_order(columns):
            with suppress(*GDAL_ERRORS), gdal(), open_dataset(self.paths[0]) as dataset:
                theirs = dataset.transform
                upright = theirs @ Affine(1, 0, 0, 0, -1, height) if theirs.e > 0 else theirs
                corners = np.array([[0, width], [0, height]])
                apart = np.abs(~transform @ (upright @ tuple(corners)) - corners).max()
                if dataset.shape == (height, width) and apart < 0.5:
                    self.files += tuple(dataset.files)
                    unused = dataset.nodata is not None and dataset.nodata not in points.z
                    return theirs, (dataset.nodata,) if unused else ()
        return transform, ()

    def convert(self, blocks: Blocks) -> None:
        points, self._points = self._points or self._read_points(), None
        _, shape, rows, columns = points.lattice
        if shape != self.grid.window.shape:
            raise InputError(f"{self.name} has changed since it was opened: start again.")
        if self.grid.transform.e > 0:
            rows = shape[0] - 1 - rows
        # Only blocks with points in them are made, so that holes cost nothing.
        across = -(-shape[1] // BLOCK)
        block_of_point, used = pd.factorize(rows // BLOCK * np.int64(across) + columns // BLOCK)
        cell_of_point = block_of_point * BLOCK**2 + rows % BLOCK * BLOCK + columns % BLOCK
        valid = ~np.isnan(points.z)
        cells = np.full(len(used) * BLOCK**2, np.nan, np.float32)
        cells[cell_of_point[valid]] = points.z[valid]

        overwritten = valid & (cells[cell_of_point] != points.z)
        if overwritten.any():
            at = overwritten.argmax()
            x, y = self.grid.xy(rows[at], columns[at])
            raise InputError(
                f"{self.name} has two heights, {points.z[at]:g} and {cells[cell_of_point[at]]:g}, "
                f"at x {x:.10g}, y {y:.10g}: keep one point for each cell."
            )
        for number, values in zip(used.tolist(), cells.reshape(-1, BLOCK, BLOCK), strict=True):
            top, left = number // across * BLOCK, number % across * BLOCK
            blocks.put(Window(top, top + BLOCK, left, left + BLOCK).overlap(blocks.whole), values)

    def _read_points(self) -> _Points:
        x, y, z = [np.empty(0)], [np.empty(0)], [np.empty(0, np.float32)]
        notes: list[str] = []
        text = ""
        for line, text in portions(self.paths[0], self.name, self._layout.body):
            table = self._plain_table(text)
            if table is None:
                table = self._untidy_table(text, line, notes)
            x.append(table[:, 0].copy())
            y.append(table[:, 1].copy())
            with np.errstate(over="ignore"):
                z.append(table[:, 2].astype(np.float32))
        if not sum(map(len, z)):
            raise InputError(f"{self.name} holds no point: give it rows of x, y and z.")
        all_x, all_y = np.concatenate(x), np.concatenate(y)
        del x, y
        heights = np.concatenate(z)
        if text[-1:].isdigit() and self._columns.z == self._layout.width - 1:
            self._refuse_cut_number(heights)
        return _Points(find_lattice(all_x, all_y, self.name), heights, notes)

    def _refuse_cut_number(self, heights: np.ndarray) -> None:
        """A last height with no end of line after it may have lost digits, and so nine tenths."""
        others = heights[:-1][heights[:-1] > _LOWEST_GROUND]
        if len(others) and 0 < heights[-1] < others.min() / 2 and others.min() > 10:
            raise InputError(
                f"{self.name} ends in a height of {heights[-1]:g}, far below all others, and seems "
                "cut short: fetch it again or, if that height is right, end its line."
            )

    def _plain_table(self, text: str) -> np.ndarray | None:
        """x, y and z as columns, by NumPy's fast reader; None if a line needs a closer look."""
        separator = self._layout.separator
        if self._decimal == ",":
            if "." in text or separator == ",":
                return None
            text = text.replace(",", ".")
        if not text.strip():
            return None
        try:
            table = np.loadtxt(
                text.split("\n"),
                delimiter=None if separator == BLANK else separator,
                comments=None,
                quotechar='"',
                ndmin=2,
            )
        except ValueError:
            return None
        if table.shape[1] != self._layout.width:
            return None
        table = table[:, self._columns[:3]]
        return table if np.isfinite(table[:, :2]).all() else None

    def _untidy_table(self, text: str, first_line: int, notes: list[str]) -> np.ndarray:
        layout, wanted = self._layout, self._columns[:3]
        lines, points = text.split("\n"), []
        for number, line in enumerate(lines, first_line):
            cells = xyz_layout.split(line, layout.separator)
            if not any(cells) or cells == layout.header or _is_comment(cells[0]):
                continue
            if not any(map(xyz_layout.is_number, cells[: max(wanted[:2]) + 1])):
                notes.append(f"line {number} ({line.strip()[:40]!r})")
                continue
            cut_off = len(cells) <= max(wanted) and number == first_line + len(lines) - 1
            if cut_off or any(cells[layout.width :]):
                raise InputError(
                    f"Line {number} of {self.name} has {len(cells)} values where others have "
                    f"{layout.width}: correct it, or fetch the file again if it is cut short."
                )
            cells += [""] * (layout.width - len(cells))
            x, y, z = (self._number(cells[at], number) for at in wanted)
            if not (abs(x) < np.inf and abs(y) < np.inf):
                raise InputError(
                    f"Line {number} of {self.name} lacks its x or y: correct or remove it."
                )
            points.append((x, y, z))
        return np.array(points, float).reshape(-1, 3)

    def _number(self, cell: str, line: int) -> float:
        other_mark = "." if self._decimal == "," else ","
        number = None if other_mark in cell else plain_number(cell)
        if number is not None:
            return number
        if is_void(cell):
            return np.nan
        found = readings(cell)
        if not found:
            raise InputError(
                f"{cell[:30]!r}, on line {line} of {self.name}, is not a number: correct it, or "
                "write NaN for a void."
            )
        return found[self._decimal] if self._decimal in found else found[other_mark]


def _is_comment(first_cell: str) -> bool:
    return first_cell.startswith(("#", "//")) and (first_cell == "//" or not is_void(first_cell))


def _in_order(values: np.ndarray) -> bool:
    steps = np.diff(values)
    return bool((steps >= 0).all() or (steps <= 0).all())


def _may_be_degrees(layout: Layout, column: int) -> bool:
    """Some programs call any y a latitude."""
    numbers = (plain_number(row[column]) for row in layout.rows if len(row) > column)
    return all(abs(number) <= 90 for number in numbers if number is not None)
