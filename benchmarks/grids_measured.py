"""ERA5 against measured stations, on a level sensor.

    python benchmarks/grids_measured.py

London: October and November 2013 against the record of UMEP's sample, on open ground. Rofental:
January 2020 against both stations, with the shade of the DEM. The ERA5 file ends 40 km west of
Rofental, so the series of its nearest node (46.70 N, 10.29 E) is moved there, with its stamps 2
minutes earlier to keep its solar time.
"""

import numpy as np
import pandas as pd
import xarray as xr
from pyproj import Transformer

import terrain_sun as ts
from common import SHARED

GRIDS, ROFENTAL = SHARED / "weather" / "grids", SHARED / "stations" / "rofental"
HOURLY = {"period": "hourly", "surface": "horizontal", "units": "W/m2"}


def errors(predicted, measured):
    """Both are hourly W/m2, labelled by the start. Nights count in the means only."""
    both = pd.DataFrame({"predicted": predicted, "measured": measured}).dropna()
    hours = both[both.predicted > 1]
    days = both.resample("D").mean()[both.resample("D").size() == 24]
    return {
        "days": len(days),
        "measured": both.measured.mean(),
        "predicted": both.predicted.mean(),
        "bias %": 100 * (both.predicted.mean() / both.measured.mean() - 1),
        "hourly RMSE": np.sqrt(((hours.predicted - hours.measured) ** 2).mean()),
        "hourly r": hours.predicted.corr(hours.measured),
        "daily RMSE": np.sqrt(((days.predicted - days.measured) ** 2).mean()),
    }


def hours_at(dem, lon, lat, **options):
    values = ts.at_points(dem, [(lon, lat)], **HOURLY, **options).radiation[:, 0].to_numpy()
    return pd.Series(values, pd.date_range(options["start"], periods=len(values), freq="h"))


def london():
    table = pd.read_csv(SHARED / "weather" / "sites" / "umep_london_2013.txt", sep=r"\s+")
    year, day, hour = (table.iloc[:, column] for column in range(3))
    ends = pd.to_datetime(year.astype(str)) + pd.to_timedelta((day - 1) * 24 + hour, "h")
    measured = pd.Series(table["kdown"].to_numpy(), ends - pd.Timedelta("1h"))
    around = np.arange(-2, 3) / 1000
    flat = xr.DataArray(np.zeros((5, 5)), {"y": 51.51 - around, "x": -0.12 + around}, ("y", "x"))
    options = {"start": "2013-10-01", "end": "2013-11-30", "tz": "UTC", "crs": 4326}
    files = sorted(GRIDS.glob("era5_london_*.nc"))
    return {
        "London": errors(
            hours_at(flat, -0.12, 51.51, weather=files, **options), measured[measured >= 0]
        )
    }


def rofental():
    era5 = xr.load_dataset(GRIDS / "era5_davos_2020-01.nc").ssrd
    node = era5.sel(longitude=10.29, latitude=46.70, method="nearest")
    node = node.assign_coords(
        longitude=10.81, latitude=46.8, time=node.time - np.timedelta64(2, "m")
    )
    dem, rows = SHARED / "dem" / "rofental_50m.asc", {}
    options = {"start": "2020-01-01", "end": "2020-01-31", "tz": "+01:00", "crs": 32632}
    stations = pd.read_csv(ROFENTAL / "stations.csv", index_col="id")
    to_degrees = Transformer.from_crs(32632, 4326, always_xy=True)
    for name in ("proviantdepot", "bellavista"):
        table = pd.read_csv(ROFENTAL / f"{name}.csv", index_col=0, parse_dates=True)
        measured = table["sw_in"].shift(-1, freq="h")
        place = to_degrees.transform(stations.x[name], stations.y[name])
        for shade in (False, True):
            predicted = hours_at(dem, *place, weather=node, no_shadows=not shade, **options)
            label = f"{stations.name[name]}, {'with the terrain' if shade else 'open ground'}"
            rows[label] = errors(predicted, measured)
    return rows


if __name__ == "__main__":
    print(pd.DataFrame(london() | rofental()).T.round(2).to_string())
