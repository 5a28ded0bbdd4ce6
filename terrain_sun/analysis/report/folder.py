"""Writes a report into its run's folder."""

from __future__ import annotations

import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import rasterio

from terrain_sun._version import __version__
from terrain_sun.analysis.points import cell_of, usable
from terrain_sun.analysis.report import tables
from terrain_sun.analysis.report.extremes import Extremes
from terrain_sun.analysis.report.gather import TILE, gather
from terrain_sun.analysis.report.page import render
from terrain_sun.analysis.report.results import Results
from terrain_sun.base.progress import Listener
from terrain_sun.dem.grid import Window
from terrain_sun.dem.shapes.places import Place, read_places
from terrain_sun.options.points import ReportOptions
from terrain_sun.output.folder import REPORT, read_json, small_results
from terrain_sun.output.single import write_map
from terrain_sun.tables.write import write_csv

_PAGE = "report.html"
_TABLES = ("statistics", "classes", "extremes", "places", "zones", "hours")
_CLASSES = {"extremes": "Sunniest 5 % of the area (1), darkest 5 % (-1), the rest (0)"}


def write_report(
    path: Path, options: ReportOptions, encoding: str | None, overwrite: bool, tell: Listener
) -> Path:
    """Returns the path of the page."""
    points, zones = options.points, options.zones
    with rasterio.Env(GDAL_CACHEMAX=64 << 20):
        results = Results(path)
        places: list[Place] = []
        polygons = None
        if points is not None:
            places, problems = read_places(points, results.grid, encoding=encoding)
            heights = [results.terrain.dem.read(cell_of(place))[0, 0] for place in places]
            places = usable(places, problems, heights)
        if zones is not None:
            from terrain_sun.analysis.report.zones import Zones

            polygons = Zones(zones, results)
        names = [_PAGE, "report/extremes.tif", "report/extremes.qml"]
        names += [f"report/{name}.csv" for name in _TABLES]
        record: dict[str, Any] = {"version": __version__, "files": names}
        ours = (read_json(path / REPORT) or {}).get("files")
        foreign = ours is None or any((path / name).exists() for name in set(names) - set(ours))
        with (
            small_results(path, REPORT, record, overwrite or not foreign, [points]) as ready,
            tempfile.TemporaryDirectory(dir=ready.parent) as spool,
        ):
            extremes = Extremes(Path(spool))
            found = gather(results, extremes, polygons, tell)
            extremes.settle(results.grid.window.tiles(TILE))

            def classes(tile: Window) -> np.ndarray:
                found.pictures["extremes"].put(tile, values := extremes.classes(tile))
                return values

            target, clock = ready / "report/extremes.tif", results.record["clock"]
            write_map(target, results.grid, _CLASSES, clock, classes, results.workers, tell)
            ends = tables.end_cells(results, found)
            made = {
                "statistics": tables.statistics(results, found),
                "classes": tables.classes(results, found),
                "extremes": tables.at_places(results, ends),
                **({"places": tables.at_places(results, places)} if places else {}),
                **({"zones": polygons.table()} if polygons else {}),
                **({"hours": tables.hours(results, found)} if found.days else {}),
            }
            for name, table in made.items():
                write_csv(ready / f"report/{name}.csv", table)
            page = render(results, found, extremes, made, ends, places)
            (ready / _PAGE).write_text(page, encoding="utf-8", errors="replace")
            record["files"] = [_PAGE, *sorted(f"report/{f.name}" for f in target.parent.iterdir())]
    return path / _PAGE
