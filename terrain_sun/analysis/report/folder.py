"""Writes a report into its run's folder."""

from __future__ import annotations

import tempfile
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import rasterio

from terrain_sun._version import __version__
from terrain_sun.analysis.edges import edge_stands_high
from terrain_sun.analysis.places import (
    beside,
    off_nodata,
    tell_problems,
    users_columns,
    with_users_columns,
)
from terrain_sun.analysis.report import tables
from terrain_sun.analysis.report.extremes import Extremes
from terrain_sun.analysis.report.gather import Findings, gather
from terrain_sun.analysis.report.page import render
from terrain_sun.analysis.report.results import Results
from terrain_sun.analysis.report.thumbnail import TILE
from terrain_sun.base.errors import OptionError, warn
from terrain_sun.base.progress import Listener
from terrain_sun.dem.grid import Window
from terrain_sun.dem.shapes.places import PlacedPoints, place_points
from terrain_sun.options.points import ReportOptions
from terrain_sun.output.folder import REPORT, read_json, small_results
from terrain_sun.output.single import write_map
from terrain_sun.tables.points.columns import MissingIdColumn
from terrain_sun.tables.write import write_csv

if TYPE_CHECKING:
    from terrain_sun.analysis.report.zones import Zones

_PAGE = "report.html"
_TABLES = ("statistics", "classes", "extremes", "places", "zones", "hours")
_CLASSES = {"extremes": "Sunniest 5 % of the area (1), darkest 5 % (-1), the rest (0)"}


def _would_replace_foreign_files(path: Path, names: list[str]) -> bool:
    """Whether any of these files may be the user's own, and not an earlier report's."""
    earlier = (read_json(path / REPORT) or {}).get("files")
    return earlier is None or any((path / name).exists() for name in set(names) - set(earlier))


def _edge_doubts(results: Results) -> list[str]:
    """The run's warning of the DEM's edge, where the stored heights allow it to be repeated.

    With an area they end where that does, and the DEM beyond has cast its shadows.
    """
    options = results.record["options"]
    if options["area"] or options["context"] or options["no_shadows"]:
        return []
    if not any(edge_stands_high(results.terrain, [results.grid.window])):
        return []
    return [
        f"High ground at the edge of {results.record['input']['name']} stands over much of the "
        "map, so shadows from beyond it are probably missing: repeat the run, and give it a wider "
        "DEM with `context`."
    ]


def _read_points_and_zones(
    results: Results, options: ReportOptions, encoding: str | None, id_column: str | None
) -> tuple[PlacedPoints | None, Zones | None]:
    """Of points and zones together, it is enough that one has the ``id_column``."""

    def read_points(id_column: str | None) -> PlacedPoints:
        placed = place_points(options.points, results.grid, encoding=encoding, id_column=id_column)
        placed, _ = off_nodata(placed, results.terrain.dem)
        tell_problems(placed)
        return placed

    def read_zones(id_column: str | None) -> Zones:
        from terrain_sun.analysis.report.zones import Zones

        return Zones(options.zones, results, id_column)

    if options.points is None and options.zones is None:
        if id_column is not None:
            raise OptionError("`id_column` has nothing to name: give `points` or `zones`.")
        return None, None
    if options.zones is None:
        return read_points(id_column), None
    if options.points is None:
        return None, read_zones(id_column)
    try:
        placed = read_points(id_column)
    except MissingIdColumn:
        zones = read_zones(id_column)
        warn(f"Only the zones have a column {id_column!r}, so the points keep their usual names.")
        return read_points(None), zones
    try:
        return placed, read_zones(id_column)
    except MissingIdColumn:
        warn(f"Only the points have a column {id_column!r}, so the zones keep their usual names.")
        return placed, read_zones(None)


def _write_extremes(
    target: Path, results: Results, findings: Findings, extremes: Extremes, tell: Listener
) -> None:
    def classes(tile: Window) -> np.ndarray:
        values = extremes.classes(tile)
        findings.pictures["extremes"].put(tile, values)
        return values

    extremes.find_limits(results.grid.window.tiles(TILE))
    clock = results.record["clock"]
    write_map(target, results.grid, _CLASSES, clock, classes, results.workers, tell)


def _write_files(
    folder: Path, results: Results, placed: PlacedPoints | None, zones: Zones | None, tell: Listener
) -> None:
    places = placed.places if placed else []
    doubts = _edge_doubts(results)
    for doubt in doubts:
        warn(doubt)
    with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
        extremes = Extremes(Path(scratch))
        findings = gather(results, extremes, zones, tell)
        _write_extremes(folder / "report/extremes.tif", results, findings, extremes, tell)
    ends = tables.end_cells(results, findings)
    frames = {
        "statistics": tables.statistics(results, findings),
        "classes": tables.classes(results, findings),
        "extremes": tables.at_places(results, ends),
    }
    if places:
        frames["places"] = tables.at_places(results, places)
    if zones is not None:
        frames["zones"] = zones.table()
    if findings.days:
        frames["hours"] = tables.hours(results, findings)
    for name, frame in frames.items():
        if name == "places" and placed:
            frame = with_users_columns(frame, beside(frame.columns, users_columns(placed)))
        write_csv(folder / f"report/{name}.csv", frame)
    page = render(results, findings, extremes, frames, ends, places, doubts)
    (folder / _PAGE).write_text(page, encoding="utf-8", errors="replace")


def write_report(
    path: Path,
    options: ReportOptions,
    encoding: str | None,
    id_column: str | None,
    overwrite: bool,
    tell: Listener,
) -> Path:
    """Returns the path of the page."""
    with rasterio.Env(GDAL_CACHEMAX=64 << 20):  # each tile is read once, so a cache gains little
        results = Results(path)
        placed, zones = _read_points_and_zones(results, options, encoding, id_column)
        names = [_PAGE, "report/extremes.tif", "report/extremes.qml"]
        names += [f"report/{name}.csv" for name in _TABLES]
        record: dict[str, Any] = {"version": __version__, "files": names}
        may_replace = overwrite or not _would_replace_foreign_files(path, names)
        with small_results(path, REPORT, record, may_replace, [options.points]) as folder:
            _write_files(folder, results, placed, zones, tell)
            written = sorted(f"report/{file.name}" for file in (folder / "report").iterdir())
            record["files"] = [_PAGE, *written]
    return path / _PAGE
