"""What gridded weather costs on the Davos DEM, beside the potential run.

    python benchmarks/grids_speed.py [--rounds 3] [--years 30]

The real ERA5 file over Davos holds January only. Its year is made from real data all the same:
each hour's clearness is that of one of Berlin's six ERA5 nodes in 2017, on the same solar time, and
is laid on one of the twenty Davos nodes, with ssrd and fdir packed as the Climate Data Store does.
The 5 km grid is that year again, interpolated to SARAH's nodes.
"""

import argparse

import numpy as np
import pandas as pd
import xarray as xr

import terrain_sun as ts
from common import DAVOS, SHARED, bench, davos_window, fresh_run

GRIDS = SHARED / "weather" / "grids"
PACKED = {"dtype": "int16", "scale_factor": 70.0, "add_offset": 2e6, "_FillValue": -32767}


def above_atmosphere(times, lon, lat):
    """Over the hour up to each stamp, in units of the solar constant."""
    steps = times.to_numpy()[:, None] - (np.arange(6) * 10 + 5).astype("timedelta64[m]")
    sun = ts.sun_position(steps.ravel(), lon=lon, lat=lat, tz="UTC")
    height = np.sin(np.radians(np.asarray(sun["elevation"]))).clip(0)
    return height.reshape(-1, 6).mean(1)


def year_over_davos():
    berlin = xr.load_dataset(GRIDS / "era5_berlin_2017.nc")[["ssrd", "fdir"]]
    davos = xr.load_dataset(GRIDS / "era5_davos_2020-01.nc")
    times = berlin.indexes["time"]
    year = berlin.interp(latitude=[52.5] * 4, longitude=[13.2] * 5)
    year = year.assign_coords(latitude=davos.latitude, longitude=davos.longitude)
    for row, column in np.ndindex(4, 5):
        donor = berlin.isel(latitude=row % 2, longitude=column % 3)
        there = above_atmosphere(times, float(donor.longitude), float(donor.latitude))
        here = above_atmosphere(times, float(year.longitude[column]), float(year.latitude[row]))
        day = np.flatnonzero(there > 0.05)
        for name in ("ssrd", "fdir"):
            clearness = np.interp(np.arange(len(times)), day, donor[name][day] / there[day])
            year[name][:, row, column] = clearness * here
    return year


def write_files(folder, years):
    year = year_over_davos()
    year.to_netcdf(folder / "era5.nc", encoding=dict.fromkeys(year, PACKED))
    fine = {"latitude": np.arange(46.46, 47.2, 0.05), "longitude": np.arange(9.55, 10.28, 0.05)}
    year.interp(fine).astype("float32").to_netcdf(folder / "5km.nc")
    (folder / "years").mkdir()
    for number in range(2017 - years + 1, 2018):
        hours = pd.date_range(str(number), str(number + 1), freq="h", inclusive="left")
        other = year.isel(time=np.arange(len(hours)) % 8760).assign_coords(time=hours)
        other.to_netcdf(folder / "years" / f"{number}.nc", encoding=dict.fromkeys(year, PACKED))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--years", type=int, default=30)
    arguments = parser.parse_args()
    with bench() as scratch:
        write_files(scratch, arguments.years)
        runs = {
            "potential": [],
            "a year of hourly ERA5": ["--weather", scratch / "era5.nc"],
            "the same on a 5 km grid": ["--weather", scratch / "5km.nc"],
        }
        rounds = [
            [fresh_run(DAVOS, scratch, "--year", 2017, *flags) for flags in runs.values()]
            for _ in range(arguments.rounds)
        ]
        costs = [min(one) for one in zip(*rounds, strict=True)]
        for name, cost in zip(runs, costs, strict=True):
            times = cost.seconds / costs[0].seconds, cost.cpu / costs[0].cpu
            print(f"{name}: {cost}, {times[0]:.2f} times, and {times[1]:.2f} by CPU time")

        window, weather = davos_window(scratch, 500), ["--weather", scratch / "years"]
        for years in sorted({1, arguments.years // 3 or 1, arguments.years}):
            dates = ["--start", f"{2018 - years}-01-01", "--end", "2017-12-31"]
            cost = fresh_run(window, scratch, *weather, *dates, "--periods", "total")
            print(f"500 x 500 cells, the total of {years} years: {cost}")
        print(f"The mean year of all {arguments.years}: {fresh_run(window, scratch, *weather)}")
