"""The diffuse models against a station's measured diffuse radiation."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from terrain_sun import formulas
from terrain_sun.weather.skies.open_sky import HOURLY_SPLITS

_LOW_SUN = 0.12  # kWh/m2 in an hour above the atmosphere: about 5 degrees of elevation
_COLUMNS = [
    *("period", "model", "count"),
    *(f"{score}_w_m2" for score in formulas.Scores._fields),
    *(f"{score}_percent" for score in formulas.Scores._fields),
]


def scored_rows(table: pd.DataFrame) -> pd.DataFrame:
    """The periods that can be scored: measured throughout, with the sun well up."""
    whole = table["diffuse_measured"] & (table["coverage"] >= 0.95)
    return table[whole & (table["extraterrestrial_kwh_m2"] > _LOW_SUN)]


def _models(period: str, rows: pd.DataFrame, latitude: float) -> Iterator[tuple[str, np.ndarray]]:
    k = rows["clearness"].to_numpy()
    if period == "hourly":
        yield from ((name, model(k)) for name, model in HOURLY_SPLITS.items())
    elif period == "daily":
        yield "collares-pereira-rabl", formulas.daily_diffuse_collares_pereira_rabl(k)
    else:
        day = formulas.representative_days()[rows.index.month - 1]
        sunset = formulas.sunset_hour_angle(latitude, day)
        yield "collares-pereira-rabl", formulas.monthly_diffuse_collares_pereira_rabl(k, sunset)
        yield "liu-jordan", formulas.monthly_diffuse_liu_jordan(k)
        yield "page", formulas.monthly_diffuse_page(k)
        yield "greek", formulas.monthly_diffuse_greek(k)


def score_splits(tables: dict[str, pd.DataFrame], latitude: float) -> pd.DataFrame:
    """A row for each model: its errors in the period's mean diffuse irradiance."""
    found = []
    for period, table in tables.items():
        rows = scored_rows(table)
        if rows.empty:
            continue
        hours = {"hourly": 1, "daily": 24, "monthly": 24 * rows.index.days_in_month}[period]
        ghi = 1000 * rows["ghi_kwh_m2"].to_numpy() / hours
        dhi = 1000 * rows["dhi_kwh_m2"].to_numpy() / hours
        for name, fraction in _models(period, rows, latitude):
            relative = 100 * np.array(formulas.scores(fraction * ghi, dhi, relative=True))
            found.append(
                [period, name, len(rows), *formulas.scores(fraction * ghi, dhi), *relative]
            )
    return pd.DataFrame(found, columns=_COLUMNS).set_index(["period", "model"])
