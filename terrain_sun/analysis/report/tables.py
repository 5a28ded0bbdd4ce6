"""A report's tables, as they go into its CSV files."""

from __future__ import annotations

import numpy as np
import pandas as pd

from terrain_sun.analysis.places import cell_of
from terrain_sun.analysis.report.gather import Findings
from terrain_sun.analysis.report.results import Results
from terrain_sun.dem.shapes.places import Place
from terrain_sun.output.products import offset_text


def statistics(results: Results, findings: Findings) -> pd.DataFrame:
    tables = []
    for name, moments in findings.moments.items():
        units = results.units if name == "radiation" else "1"
        about = pd.DataFrame({"layer": name, "period": results.periods, "units": units})
        tables.append(about.join(moments.table()))
    return pd.concat(tables, ignore_index=True)


def classes(results: Results, findings: Findings) -> pd.DataFrame:
    tables = []
    by_period = zip(results.periods, results.classes, findings.classes, strict=True)
    for period, (units, width, _), areas in by_period:
        low = np.arange(len(areas)) * width
        table = {"period": period, "units": units, "from": low, "below": low + width}
        tables.append(pd.DataFrame(table | {"area_m2": areas, "share": areas / areas.sum()}))
    return pd.concat(tables, ignore_index=True)


def end_cells(results: Results, findings: Findings) -> list[Place]:
    places = []
    for name, (_, row, column) in zip(
        ("Darkest cell", "Sunniest cell"), findings.ends, strict=True
    ):
        lon, lat = map(float, results.grid.lonlat(row, column))
        lon, lat = round((lon + 180) % 360 - 180, 7), round(lat, 7)
        places.append(Place(name, lon, lat, row, column))
    return places


def at_places(results: Results, places: list[Place]) -> pd.DataFrame:
    tables = []
    for place in places:
        about = {"name": place.name, "lon": place.longitude, "lat": place.latitude}
        about["elevation_m"] = results.terrain.dem.read(cell_of(place))[0, 0]
        values = {name: maps[:, 0, 0] for name, maps in results.values(cell_of(place)).items()}
        when = {"period": results.periods, "units": results.units}
        tables.append(pd.DataFrame(about | when | values))
    return pd.concat(tables, ignore_index=True)


def hours(results: Results, findings: Findings) -> pd.DataFrame:
    tables = []
    for day in findings.days:
        clocks = [offset_text(span, results.record["clock"]) for span in day.spans]
        about = {"time": [span.label for span in day.spans], "clock": clocks}
        tables.append(pd.DataFrame(about | {"units": results.units}).join(day.moments.table()))
    return pd.concat(tables, ignore_index=True)
