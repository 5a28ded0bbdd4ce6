"""Writes all that is known of some points into a folder."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from terrain_sun._version import __version__
from terrain_sun.analysis.daylight import EVENTS
from terrain_sun.analysis.points import PROFILE_AZIMUTHS, PointRun
from terrain_sun.base.progress import Listener, counter
from terrain_sun.dem.shapes.places import Place
from terrain_sun.engine.core import Maps
from terrain_sun.engine.layers import column_name
from terrain_sun.output.folder import small_results
from terrain_sun.output.products import offset_text
from terrain_sun.tables.write import safe_file_names, write_csv


def _long(point_run: PointRun, shared: dict[str, Any], own: dict[str, Any]) -> pd.DataFrame:
    """A row for each point and each of the ``shared`` values; ``own`` are (point, value)."""
    count, names = len(next(iter(shared.values()))), [place.name for place in point_run.places]
    columns = {"name": pd.Categorical(names).repeat(count)}
    columns |= {
        name: pd.Categorical(v)[np.tile(np.arange(count), len(names))] for name, v in shared.items()
    }
    return pd.DataFrame(columns | {name: np.ravel(values) for name, values in own.items()})


def _columns(point_run: PointRun, found: list[Maps], period: str | None) -> dict[str, np.ndarray]:
    return {
        column_name(layer, point_run.run.units(layer)): np.stack(
            [one[period, layer] for one in found]
        )
        for layer in point_run.run.engine.layers
        if (period, layer) in found[0]
    }


def _series(point_run: PointRun, found: list[Maps], period: str) -> pd.DataFrame:
    clock, spans = point_run.run.timeline.clock.name, point_run.spans(period)
    times = [f"{span.label:%Y-%m-%d}" for span in spans]
    if period == "hourly":  # with the offset, which tells the two hours of a clock change apart
        offsets = ["" if clock == "solar" else offset_text(span, clock)[3:] for span in spans]
        times = [f"{s.label:%Y-%m-%dT%H:%M}{text}" for s, text in zip(spans, offsets, strict=True)]
    shared = {"time": times, "clock": [clock] * len(spans)}
    return _long(point_run, shared, _columns(point_run, found, period))


def _places(point_run: PointRun, found: list[Maps], stems: list[str]) -> pd.DataFrame:
    table = pd.DataFrame(point_run.places).rename(columns={"longitude": "lon", "latitude": "lat"})
    static = {name: values[:, 0] for name, values in _columns(point_run, found, None).items()}
    return table.assign(
        elevation_m=np.array(point_run.heights, np.float32), **static, file_name=stems
    )


def _sun_times(point_run: PointRun, events: np.ndarray) -> pd.DataFrame:
    days = np.array([span.label for span in point_run.spans("daily")], "datetime64[D]")
    seconds = (events - days) / np.timedelta64(1, "s")
    known, codes = np.unique(np.nan_to_num(seconds, nan=-1).astype(int), return_inverse=True)
    texts = [f"{s // 3600:02}:{s // 60 % 60:02}:{s % 60:02}" * (s >= 0) for s in known.tolist()]
    times = np.array(texts, object)[codes.reshape(seconds.shape)]
    shared = {"date": days.astype(str), "clock": [point_run.run.timeline.clock.name] * len(days)}
    return _long(point_run, shared, {name: times[:, k] for k, name in enumerate(EVENTS)})


def _draw(
    point_run: PointRun, paths: list[Path], profiles: tuple[np.ndarray, ...], tell: Listener
) -> None:
    from terrain_sun.analysis.sun_chart import SunChart

    light, done = point_run.run.engine.light, counter(tell, "Drawing", len(paths))
    sides = {place.latitude < 0 for place in point_run.places}
    charts = {south: SunChart(light.timeline.clock, light.sun.sun_model, south) for south in sides}
    for path, place, profile in zip(paths, point_run.places, profiles, strict=True):
        charts[place.latitude < 0].save(path, place, profile)
        done()


def write_folder(
    point_run: PointRun,
    output: Path,
    charts: bool,
    overwrite: bool,
    inputs: list[Any],
    tell: Listener,
) -> dict[str, Any]:
    """Returns what points.json holds. None of ``inputs`` is written over."""
    run, stems = point_run.run, safe_file_names(place.name for place in point_run.places)
    timed = run.periods if run.engine.timed_layers else ()
    tables = [f"{name}.csv" for name in (*timed, "places", "sun_times", "horizon")]
    uploads = [f"pvgis/{stem}.txt" for stem in stems]
    pictures = [f"charts/{stem}.png" for stem in stems if charts]
    record = {
        "version": __version__,
        **run.record,
        "notes": list(run.notes),
        "clock": run.timeline.clock.name,
        "points": len(point_run.places),
        "left_out": point_run.problems,
        "files": [*tables, *uploads, *pictures],
    }
    with small_results(output, "points.json", record, overwrite, inputs) as folder:

        def compute(place: Place) -> tuple[Maps, np.ndarray, np.ndarray]:
            profile = point_run.skyline(place)
            return point_run.values(place), profile, point_run.events(place, profile)

        done = counter(tell, "Computing", len(stems))
        found, profiles, events = zip(*point_run.each(compute, done), strict=True)
        for period in timed:
            write_csv(folder / f"{period}.csv", _series(point_run, list(found), period))
        write_csv(folder / "places.csv", _places(point_run, list(found), stems))
        write_csv(folder / "sun_times.csv", _sun_times(point_run, np.stack(events)))
        around = {"azimuth_deg": np.arange(PROFILE_AZIMUTHS) * 360 // PROFILE_AZIMUTHS}
        heights = {"horizon_deg": np.round(profiles, 3)}
        write_csv(folder / "horizon.csv", _long(point_run, around, heights))
        # PVGIS takes a height a line, evenly spaced clockwise from north.
        for name, profile in zip(uploads, profiles, strict=True):
            np.savetxt(folder / name, profile, "%.1f")
        if charts:
            _draw(point_run, [folder / name for name in pictures], profiles, tell)
    return record
