"""Made-up station records, built from pvlib alone."""

from functools import cache

import numpy as np
import pandas as pd
import pvlib
import rioxarray  # noqa: F401
import xarray as xr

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
