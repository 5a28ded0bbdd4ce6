"""Writes the means of zones into a folder, laid out as those of points are."""

from __future__ import annotations

import shutil
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from terrain_sun._version import __version__
from terrain_sun.analysis.places import beside, with_users_columns
from terrain_sun.analysis.series import long_table, summarise, time_columns
from terrain_sun.analysis.zones.run import ZoneMeans, ZoneRun
from terrain_sun.base.errors import OutputError
from terrain_sun.base.progress import Listener, counter
from terrain_sun.engine.layers import column_name
from terrain_sun.output.folder import small_results
from terrain_sun.tables.write import write_csv

_RECORD = "zones.json"
_ROWS = 50_000  # of a table that are in memory at a time, unless one series is longer


def _blocks(found: ZoneMeans, period: str | None) -> list[slice]:
    """Of groups whose series are taken together."""
    length = 1 if period is None else len(found.zone_run.spans(period))
    size = max(_ROWS // length, 1)
    return [slice(first, first + size) for first in range(0, len(found.zone_of), size)]


def _keys(found: ZoneMeans) -> pd.DataFrame:
    """What tells each group from the others. The far edge of an open band is left empty."""
    keys = pd.DataFrame({"name": [found.zone_run.zones[zone].name for zone in found.zone_of]})
    if found.edges is not None:
        lower, upper = np.where(np.isinf(found.edges), np.nan, found.edges).astype(np.float32)
        keys = keys.assign(height_from_m=lower, height_below_m=upper)
    return keys


def _headings(found: ZoneMeans, layers: list[str]) -> dict[str, str]:
    return {layer: column_name(layer, found.zone_run.run.units(layer)) for layer in layers}


def _zones_table(found: ZoneMeans) -> pd.DataFrame:
    table = _keys(found).join(found.measures())
    for layer, heading in _headings(found, found.zone_run.run.engine.static_layers).items():
        table[heading] = found.values(layer, None)[:, 0]
    table["zone_mean"] = found.zone_run.options.zone_mean
    table["note"] = np.array(found.notes, object)[found.zone_of]
    return table


def _period_tables(found: ZoneMeans, period: str, users: pd.DataFrame) -> Iterator[pd.DataFrame]:
    run, keys = found.zone_run.run, _keys(found)
    steps = time_columns(found.zone_run.spans(period), period, run.timeline.clock.name)
    for block in _blocks(found, period):
        values = {
            heading: found.values(layer, period, block)
            for layer, heading in _headings(found, run.engine.timed_layers).items()
        }
        table = long_table(keys["name"][block].tolist(), steps, values)
        for place, edge in enumerate(keys.columns[1:], 1):
            table.insert(place, edge, keys[edge][block].to_numpy().repeat(len(steps["time"])))
        yield with_users_columns(table, users[block])


def _write_in_parts(path: Path, tables: Iterable[pd.DataFrame]) -> None:
    """One CSV from tables with the same columns."""
    part = path.with_suffix(".part")
    try:
        with path.open("wb") as whole:
            for number, table in enumerate(tables):
                write_csv(part, table[:0])
                header = part.stat().st_size  # in bytes, since a heading may hold a line's end
                write_csv(part, table)
                with part.open("rb") as file:
                    file.seek(header if number else 0)
                    shutil.copyfileobj(file, whole)
        part.unlink()
    except OSError as error:
        raise OutputError(
            f"Cannot write {path} ({error.strerror}): choose another place."
        ) from None


def _summary(found: ZoneMeans) -> list[dict[str, Any]]:
    names = _keys(found)["name"].tolist()
    if found.edges is not None:
        bands = map(_band_text, *found.edges)
        names = [f"{name}{band}" for name, band in zip(names, bands, strict=True)]

    def series(layer: str, period: str | None) -> Iterator[np.ndarray]:
        return (found.values(layer, period, block) for block in _blocks(found, period))

    return summarise(found.zone_run.run, names, series, "first_zones")


def _band_text(lower: float, upper: float) -> str:
    if np.isnan(lower):
        return ""
    if np.isinf(lower):
        return f", below {upper:g} m"
    return f", from {lower:g} m" if np.isinf(upper) else f", {lower:g} to {upper:g} m"


def write_folder(
    zone_run: ZoneRun, output: Path, overwrite: bool, inputs: list[Any], tell: Listener
) -> dict[str, Any]:
    """Returns what zones.json holds. None of ``inputs`` is written over."""
    run = zone_run.run
    own_options = {"id_column": zone_run.id_column, **zone_run.options.record()}
    record = {
        "version": __version__,
        **run.record,
        "options": run.record["options"] | own_options,
        "notes": [*run.notes, zone_run.meaning],
        "clock": run.timeline.clock.name,
        "zones": len(zone_run.zones),
        "series": len(zone_run.membership.groups),
        "files": [f"{name}.csv" for name in (*zone_run.periods, "zones")],
    }
    with small_results(output, _RECORD, record, overwrite, inputs) as folder:
        found = zone_run.compute(tell, scratch=folder)
        record |= {"remarks": found.remarks, "summary": _summary(found)}
        zones = _zones_table(found)
        # A column of the user's has one heading in all the tables, so it keeps clear of them all.
        timed = _headings(found, run.engine.timed_layers).values()
        users = beside([*zones.columns, "time", "clock", *timed], zone_run.users_columns)
        users = users.take(found.zone_of).reset_index(drop=True)
        write_csv(folder / "zones.csv", with_users_columns(zones, users))
        done = counter(tell, "Writing", len(zone_run.periods))
        for period in zone_run.periods:
            _write_in_parts(folder / f"{period}.csv", _period_tables(found, period, users))
            done()
    return record
