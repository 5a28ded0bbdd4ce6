"""The tables of a station's analysis, as its plots and its folder take them."""

from __future__ import annotations

from dataclasses import dataclass

import pandas as pd

from terrain_sun.formulas import AnnualCosine
from terrain_sun.options.weather import StationOptions
from terrain_sun.weather.record import Record


@dataclass(frozen=True, repr=False)
class Results:
    """``StationAnalysis`` explains the fields."""

    record: Record
    options: StationOptions
    hourly: pd.DataFrame
    daily: pd.DataFrame
    monthly: pd.DataFrame
    mean_year: pd.DataFrame
    mean_months: pd.DataFrame
    fits: dict[str, AnnualCosine]
    scores: pd.DataFrame
    split: str
