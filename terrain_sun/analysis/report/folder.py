"""Writes a report into its run's folder."""

from __future__ import annotations

import tempfile
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import rasterio

from terrain_sun._version import __version__
from terrain_sun.analysis.points import places_with_heights
from terrain_sun.analysis.report import tables
from terrain_sun.analysis.report.extremes import Extremes
from terrain_sun.analysis.report.gather import Findings, gather
from terrain_sun.analysis.report.page import render
from terrain_sun.analysis.report.results import Results
from terrain_sun.analysis.report.thumbnail import TILE
from terrain_sun.base.progress import Listener
from terrain_sun.dem.grid import Window
from terrain_sun.dem.shapes.places import Place, read_places
from terrain_sun.options.points import ReportOptions
from terrain_sun.output.folder import REPORT, read_json, small_results
from terrain_sun.output.single import write_map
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
    folder: Path, results: Results, places: list[Place], zones: Zones | None, tell: Listener
) -> None:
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
        write_csv(folder / f"report/{name}.csv", frame)
    page = render(results, findings, extremes, frames, ends, places)
    (folder / _PAGE).write_text(page, encoding="utf-8", errors="replace")


def write_report(
    path: Path, options: ReportOptions, encoding: str | None, overwrite: bool, tell: Listener
) -> Path:
    """Returns the path of the page."""
    with rasterio.Env(GDAL_CACHEMAX=64 << 20):  # each tile is read once, so a cache gains little
        results = Results(path)
        places: list[Place] = []
        if options.points is not None:
            places, problems = read_places(options.points, results.grid, encoding=encoding)
            places, _ = places_with_heights(results.terrain.dem, places, problems)
        zones = None
        if options.zones is not None:
            from terrain_sun.analysis.report.zones import Zones

            zones = Zones(options.zones, results)
        names = [_PAGE, "report/extremes.tif", "report/extremes.qml"]
        names += [f"report/{name}.csv" for name in _TABLES]
        record: dict[str, Any] = {"version": __version__, "files": names}
        may_replace = overwrite or not _would_replace_foreign_files(path, names)
        with small_results(path, REPORT, record, may_replace, [options.points]) as folder:
            _write_files(folder, results, places, zones, tell)
            written = sorted(f"report/{file.name}" for file in (folder / "report").iterdir())
            record["files"] = [_PAGE, *written]
    return path / _PAGE
