"""Writes all that is known of some points into a folder."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from terrain_sun._version import __version__
from terrain_sun.analysis.places import beside, with_users_columns
from terrain_sun.analysis.points.daylight import EVENTS
from terrain_sun.analysis.points.point import Point
from terrain_sun.analysis.points.run import PROFILE_AZIMUTHS, PointRun
from terrain_sun.analysis.series import long_table, summarise, time_columns
from terrain_sun.base.errors import OutputError
from terrain_sun.base.progress import Listener, counter
from terrain_sun.engine.core import Maps
from terrain_sun.engine.layers import column_name
from terrain_sun.options.points import PointsFolderOptions
from terrain_sun.output.folder import read_json, small_results
from terrain_sun.tables.write import safe_file_names, write_csv

_RECORD = "points.json"


def _layers(point_run: PointRun, series: list[Maps], period: str | None) -> dict[str, np.ndarray]:
    """A period's layers as (point, time), under their headings."""
    run = point_run.run
    return {
        column_name(layer, run.units(layer)): np.stack([one[period, layer] for one in series])
        for layer in run.engine.layers
        if (period, layer) in series[0]
    }


def _period_table(point_run: PointRun, series: list[Maps], period: str) -> pd.DataFrame:
    steps = time_columns(point_run.spans(period), period, point_run.clock)
    return long_table(point_run.names, steps, _layers(point_run, series, period))


def _places_table(point_run: PointRun, series: list[Maps], stems: list[str]) -> pd.DataFrame:
    table = pd.DataFrame([point.place for point in point_run.points])
    table = table.rename(columns={"longitude": "lon", "latitude": "lat"})
    table["elevation_m"] = np.array([point.elevation for point in point_run.points], np.float32)
    for heading, values in _layers(point_run, series, None).items():
        table[heading] = values[:, 0]
    return table.assign(file_name=stems, **point_run.surface_columns())


def _time_of_day(seconds: int) -> str:
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"


def _sun_times_table(point_run: PointRun, events: np.ndarray) -> pd.DataFrame:
    """``events`` is (point, event, day)."""
    days = np.array([span.label for span in point_run.spans("daily")], "datetime64[D]")
    seconds = np.nan_to_num((events - days) / np.timedelta64(1, "s"), nan=-1).astype(int)
    distinct, codes = np.unique(seconds, return_inverse=True)
    texts = [_time_of_day(second) if second >= 0 else "" for second in distinct.tolist()]
    times = np.array(texts, object)[codes.reshape(seconds.shape)]
    steps = {"date": days.astype(str), "clock": [point_run.clock] * len(days)}
    return long_table(point_run.names, steps, {name: times[:, k] for k, name in enumerate(EVENTS)})


def _write_main_tables(
    folder: Path,
    point_run: PointRun,
    series: list[Maps],
    periods: tuple[str, ...],
    stems: list[str],
) -> None:
    places = _places_table(point_run, series, stems)
    # A column of the user's has one heading in all the tables, so it keeps clear of them all.
    ours = [*places.columns, "time", "clock"]
    ours += _layers(point_run, series, periods[0]) if periods else []
    users = beside(ours, point_run.users_columns)
    write_csv(folder / "places.csv", with_users_columns(places, users))
    for period in periods:
        table = _period_table(point_run, series, period)
        write_csv(folder / f"{period}.csv", with_users_columns(table, users))


def _summary(point_run: PointRun, series: list[Maps]) -> list[dict[str, Any]]:
    def of_layer(layer: str, period: str | None) -> list[np.ndarray]:
        return [np.stack([one[period, layer] for one in series])]

    return summarise(point_run.run, point_run.names, of_layer, "first_points")


def _write_skylines(
    folder: Path, point_run: PointRun, skylines: list[np.ndarray], uploads: list[str]
) -> None:
    steps = {"azimuth_deg": np.arange(PROFILE_AZIMUTHS) * 360 // PROFILE_AZIMUTHS}
    table = long_table(point_run.names, steps, {"horizon_deg": np.round(skylines, 3)})
    write_csv(folder / "horizon.csv", table)
    # PVGIS takes a height a line, evenly spaced clockwise from north.
    for name, skyline in zip(uploads, skylines, strict=True):
        np.savetxt(folder / name, skyline, "%.1f")


def _draw(
    point_run: PointRun, paths: list[Path], skylines: list[np.ndarray], tell: Listener
) -> None:
    from terrain_sun.analysis.points.sun_chart import SunCharts

    light, done = point_run.run.engine.light, counter(tell, "Drawing", len(paths))
    charts = SunCharts(light.timeline.clock, light.sun.sun_model)
    for path, point, skyline in zip(paths, point_run.points, skylines, strict=True):
        charts.save(path, point, skyline)
        done()


def _spare_earlier_files(output: Path, inputs: list[Path]) -> None:
    """New results remove all of the earlier ones, even a horizon that is now being read."""
    earlier = (read_json(output / _RECORD) or {}).get("files", [])
    read = {path.resolve() for path in inputs}
    for name in earlier:
        if (output / name).resolve() in read:
            raise OutputError(f"{output / name} is an input: choose another folder with `output`.")


def write_folder(
    point_run: PointRun, output: Path, options: PointsFolderOptions, overwrite: bool, tell: Listener
) -> dict[str, Any]:
    """Returns what points.json holds."""
    stems = safe_file_names(point_run.names)
    periods = point_run.run.periods if point_run.run.engine.timed_layers else ()
    files = [f"{name}.csv" for name in (*periods, "places")]
    uploads = [f"pvgis/{stem}.txt" for stem in stems]
    pictures = [f"charts/{stem}.png" for stem in stems if options.charts]
    if options.side_files:
        files += ["sun_times.csv", "horizon.csv", *uploads, *pictures]
    record = {
        "version": __version__,
        **point_run.record,
        "clock": point_run.clock,
        "points": len(stems),
        "left_out": point_run.problems,
        "files": files,
    }
    _spare_earlier_files(output, point_run.inputs)
    with small_results(output, _RECORD, record, overwrite, point_run.inputs) as folder:
        series = point_run.each(point_run.series, counter(tell, "Computing", len(stems)))
        _write_main_tables(folder, point_run, series, periods, stems)
        record["summary"] = _summary(point_run, series)
        if options.side_files:

            def trace(point: Point) -> tuple[np.ndarray, np.ndarray]:
                skyline = point_run.skyline(point)
                return skyline, point_run.sun_times(point, skyline)

            traced = point_run.each(trace, counter(tell, "Tracing horizons", len(stems)))
            skylines = [skyline for skyline, _ in traced]
            events = np.stack([times for _, times in traced])
            write_csv(folder / "sun_times.csv", _sun_times_table(point_run, events))
            _write_skylines(folder, point_run, skylines, uploads)
            if pictures:
                _draw(point_run, [folder / name for name in pictures], skylines, tell)
    return record
