"""Stand-ins for the grids of docs/weather-grids.md."""

import numpy as np
import xarray as xr
from made_up_grids import era5, truth

LON, LAT = 21.75, 38.22


def write(folder):
    around = np.array([-0.125, 0.125])
    data = era5(truth("2021-01-01", 365, lon=LON, lat=LAT), lons=LON + around, lats=LAT + around)
    data["fal"] = xr.full_like(data.ssrd, 0.15).assign_attrs(units="(0 - 1)")
    data.to_netcdf(folder / "era5_2021.nc")
    (folder / "era5").mkdir()
    for month in ("2021-05", "2021-06"):
        data.sel(time=month).to_netcdf(folder / "era5" / f"{month}.nc")
