"""Made-up station records, built from pvlib alone."""

from functools import cache

import numpy as np
import pandas as pd
import pvlib
import rioxarray  # noqa: F401
import xarray as xr

import terrain_sun as ts

PLACE = {"lat": 38.2, "lon": 21.75}
CLOCK = {"station_tz": "+02:00", "stamp": "end"}
ZONE = "Etc/GMT-2"
TMY3 = f"{pvlib.__path__[0]}/data/723170TYA.CSV"


@cache
def fine(start, days, lat=PLACE["lat"], lon=PLACE["lon"], seed=1, zone=ZONE):
    """The sun and a cloudy sky every five minutes, labelled by the middle of each step."""
    times = pd.date_range(f"{start} 00:02:30", periods=288 * days, freq="5min", tz=zone)
    sun = pvlib.solarposition.ephemeris(times, lat, lon)
    height = np.maximum(np.sin(np.radians(sun.elevation)), 0)
    above = pvlib.irradiance.get_extra_radiation(times, 1367, "nrel") * height
    clouds = np.repeat(np.random.default_rng(seed).uniform(0.35, 0.8, days), 288)
    ghi = above * clouds * (0.7 + 0.3 * height**0.5)
    parts = pvlib.irradiance.erbs(ghi, sun.zenith, times)
    return pd.DataFrame({"ghi": ghi, "above": above}).join([parts[["dhi", "dni"]], sun])


def logged(frame, step="1h", columns=("ghi",)):
    """Means over each step, stamped at its end on a clock that names no zone."""
    means = frame[list(columns)].resample(step, label="right").mean().round(2)
    return means.tz_localize(None).rename_axis("time")


def kwh(watts, period):
    """Sums of five-minute means."""
    return watts.resample(period).sum().to_numpy() / 12_000


def ground(heights=None, lat=PLACE["lat"], lon=PLACE["lon"], cell=0.0005):
    """A DEM in degrees whose middle cell is at the place; level unless heights are given."""
    heights = np.zeros((3, 3)) if heights is None else heights
    rows, columns = (np.arange(n) - n // 2 for n in heights.shape)
    coords = {"y": lat - cell * rows, "x": lon + cell * columns}
    return xr.DataArray(heights.astype("float32"), coords, ("y", "x")).rio.write_crs(4326)


def middle(layer):
    return layer.isel(y=layer.sizes["y"] // 2, x=layer.sizes["x"] // 2).to_numpy()


# One week, to be written in every format. Its afternoons are cloudier than its mornings, so that a
# misplaced stamp shows on planes that face east and west. The nearest whole-hour clock is UTC-1.
WEEK_PLACE = {"lat": 28.1, "lon": -15.6}


def _week_by_minute():
    times = pd.date_range("2021-06-01 00:00:30", periods=7 * 1440, freq="min", tz="UTC")
    sun = pvlib.solarposition.ephemeris(times, *WEEK_PLACE.values())
    cos_zenith = np.maximum(np.sin(np.radians(sun.elevation)), 0)
    above = pvlib.irradiance.get_extra_radiation(times, 1367, "nrel") * cos_zenith
    days = np.arange(len(times)) / 1440
    clouds = 0.62 + 0.08 * np.sin(2 * np.pi * days) + 0.08 * np.cos(2 * days)
    ghi = above * clouds * (0.7 + 0.3 * cos_zenith**0.5)
    parts = pvlib.irradiance.erbs(ghi, sun.zenith, times)
    return pd.DataFrame({"ghi": ghi, "dhi": parts.dhi, "dni": parts.dni}).tz_localize(None)


WEEK = _week_by_minute()  # W/m2 at the middle of each minute, in UTC


def week_means(step="1h", stamp="end", hours=0):
    """The means of each step, on a clock that is ``hours`` ahead of UTC."""
    means = WEEK.resample(step).mean()
    to_stamp = {"start": 0, "middle": 0.5, "end": 1}[stamp] * pd.Timedelta(step)
    return means.shift(1, freq=to_stamp + pd.Timedelta(hours=hours)).round(2)


def week_instants(step="1h", minute=0, hours=0):
    """The readings at a minute past each step."""
    on_minutes = WEEK.rolling(2, min_periods=1).mean().shift(-30, freq="s")
    rows = on_minutes[minute :: pd.Timedelta(step) // pd.Timedelta("1min")]
    return rows.shift(1, freq=pd.Timedelta(hours=hours)).round(2)


def week_around(minute, hours=0):
    """The means of the hours whose middles lie at a minute past the hour."""
    means = WEEK.shift(30 - minute, freq="min").resample("1h").mean()[: 7 * 24]
    return means.shift(60 * hours + minute, freq="min").round(2)


def east_and_west(weather, **options):
    """The week's sums on two planes that slope 30 degrees [kWh/m2]."""
    cell = 0.0005 * 111_320 * np.cos(np.radians(WEEK_PLACE["lat"]))
    ridge = np.tile(-np.abs(np.arange(-3, 4)) * cell * np.tan(np.radians(30)), (3, 1))
    week = {"year": 2021, "start": "06-01", "end": "06-07", "tz": "UTC", "no_shadows": True}
    maps = ts.insolation(ground(ridge, **WEEK_PLACE), "daily", weather=weather, **week, **options)
    return maps.radiation.to_numpy()[:, 1, [5, 1]].sum(0)


@cache
def clean_planes(step):
    rows = week_means(step)[["ghi"]]
    return east_and_west(rows, station_tz="UTC", stamp="end", **WEEK_PLACE)


def assert_is_the_week(path, step="1h", within=0.005, **options):
    """A file of days (``step="1D"``) is held against a plain table of the same days."""
    np.testing.assert_allclose(east_and_west(path, **options), clean_planes(step), rtol=within)
