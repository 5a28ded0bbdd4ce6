"""Stand-ins at Uccle, where FAO-56's example 18 is set."""

import numpy as np
import pandas as pd
import pvlib

from terrains import placed, saved

LON, LAT = 4.35, 50.8
EXAMPLE_18 = {"tmax": 21.5, "tmin": 12.3, "rhmax": 84, "rhmin": 63, "wind": 2.078}


def write(folder):
    """The DEM is a plain at 100 m, with a pit whose sides fall at 45 degrees, and a void."""
    rows, columns = np.mgrid[:24, :24]
    heights = 100 - 10 * np.maximum(6 - np.maximum(abs(rows - 14), abs(columns - 14)), 0.0)
    heights[0, -1] = np.nan
    # Off centre, so that the station stands on the plain.
    saved(placed(heights, LON + 0.0012, LAT - 0.0008, 10), folder / "slopes.tif")

    days = pd.date_range("2021-07-01", "2021-07-31").strftime("%Y-%m-%d")
    sums = (22.07 + 5 * np.sin(np.arange(31) - 5)).round(2)  # the example's on 6 July
    table = pd.DataFrame({"date": days, "ghi (MJ/m2)": sums, **EXAMPLE_18})
    table.to_csv(folder / "daily.csv", index=False)

    ends = pd.date_range("2021-07-01 01:00", periods=240, freq="h", tz="UTC")
    sun = pvlib.solarposition.ephemeris(ends - pd.Timedelta("30min"), LAT, LON)
    up = np.sin(np.radians(sun.elevation.to_numpy()))
    table = {"time": ends.tz_localize(None), "ghi": 900 * up.clip(0), "temperature": 1 + 8 * up}
    pd.DataFrame(table).round({"ghi": 1, "temperature": 2}).to_csv(
        folder / "hourly.csv", index=False
    )
