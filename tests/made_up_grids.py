"""Grids with a known clearness under pvlib's sun, and runs on level ground under them."""

import numpy as np
import pandas as pd
import pvlib
import xarray as xr

import terrain_sun as ts
from terrains import middle, placed

LON, LAT = 10.0, 47.0
LONS, LATS = LON + np.array([-0.25, 0, 0.25]), LAT + np.array([0.25, 0, -0.25])
HOUR, DAY = pd.Timedelta("1h"), pd.Timedelta("1D")
JUNE = {"start": "2021-06-02", "end": "2021-06-04"}


def above(starts, length, lon=LON, lat=LAT):
    """Mean radiation on level ground above the atmosphere [W/m2]; at an instant if no length."""
    parts = max(int(length / pd.Timedelta("10min")), 1)
    into = (np.arange(parts) + 0.5) / parts * length.total_seconds()
    seconds = (starts.to_numpy().astype("M8[s]").astype(float)[:, None] + into).ravel()
    zenith = pvlib.spa.solar_position(seconds, lat, lon, 0, 1013, 12, 67, 0.5667)[1]
    normal = 1367 / pvlib.spa.earthsun_distance(seconds, 67, 1) ** 2
    return (np.cos(np.radians(zenith)).clip(0) * normal).reshape(-1, parts).mean(1)


def truth(first="2021-06-01", days=5, step=HOUR, lon=LON, lat=LAT):
    """Mean W/m2 by the start of each interval, with another clearness on each day."""
    starts = pd.date_range(first, periods=int(days * DAY / step), freq=step)
    clearness = 0.3 + 0.1 * (starts.day.to_numpy() * 3 % 5)
    return pd.Series(clearness * above(starts, step, lon, lat), starts)


def grid(series, name="rsds", lons=LONS, lats=LATS, **attrs):
    """The series at the middle node, and a little more or less at the others."""
    rows, columns = np.indices((len(lats), len(lons)))
    factor = 1 + 0.04 * (rows - len(lats) // 2) + 0.03 * (columns - len(lons) // 2)
    values = series.to_numpy()[:, None, None] * np.clip(factor, 0.8, 1.2)
    coords = {"time": series.index.to_numpy(), "lat": lats, "lon": lons}
    return xr.Dataset({name: (("time", "lat", "lon"), values, {"units": "W m-2"} | attrs)}, coords)


def era5(series, step=HOUR, **where):
    sums = series.set_axis(series.index + step) * step.total_seconds()
    return grid(sums, "ssrd", units="J m**-2", **where)


def level(weather, lon=LON, lat=LAT, period="daily", layer="radiation", dem=None, **options):
    """The series of the DEM's middle cell [W/m2]."""
    dem = placed(np.zeros((5, 5)), lon, lat) if dem is None else dem
    options = JUNE | {"tz": "UTC", "no_shadows": True} | options
    maps = ts.insolation(dem, weather=weather, period=period, units="W/m2", layers=layer, **options)
    return middle(maps[layer])


def days_of(series, start=JUNE["start"], end=JUNE["end"]):
    return series[start:end].resample("D").mean().to_numpy()
