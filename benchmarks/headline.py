"""A year on the Davos DEM: the whole command against GRASS, SAGA and `insolation`.

python benchmarks/headline.py [r.sun "r.horizon + r.sun" SAGA insolation]

All four take a quarter of an hour, and need `grass`, `saga_cmd`, `faketime` and the extra `bench`.
"""

import os
import sys

import numpy as np
import psutil

import peers
from common import DAVOS, SAMPLE, bench, fresh_run, median, ours, stolen_since

# isort: split
import brute
import terrain_sun as ts


def start_up(folder):
    print("--help:", median([ours("--help") for _ in range(3)]))
    print("The sample:", median([fresh_run(SAMPLE, folder) for _ in range(3)]))
    cold = os.environ | {"NUMBA_CACHE_DIR": str(folder / "no kernels yet")}
    print("The sample, with the first compile:", fresh_run(SAMPLE, folder, env=cold))


def masks_only(dem, day, cell):
    heights = np.nan_to_num(np.float64(dem))
    times = brute.instants(peers.date_of(day), 1, 60)
    elevation, azimuth, _ = brute.sun(times, cell.lon, cell.lat)
    peers.doshade(heights, 30.0, 45, 180)  # compiles
    suns = zip(elevation[elevation > 0], azimuth[elevation > 0], strict=True)
    return sum(peers.doshade(heights, 30.0, *sun)[0] for sun in suns)


def compare(dem, folder, tools):
    """``tools`` map a name to a function from a day to its seconds and its map."""
    cells = brute.some_cells(dem, 200)
    at = [cell.row for cell in cells], [cell.column for cell in cells]

    def error(values, truth):
        return f"RMS error {np.sqrt(np.nanmean(np.square(brute.error(values[at], truth)))):.2%}"

    own, found = [], {name: [] for name in tools}
    for day in peers.DAYS:
        times = brute.instants(peers.date_of(day), 1, 1)
        truth = np.array([cell.irradiance(times).sum() / 60e3 for cell in cells])
        first = f"{peers.date_of(day):%m-%d}"
        values = ts.insolation(dem, "daily", start=first, end=first).radiation.values[0]
        print(f"Day {day}, terrain-sun: {error(values, truth)}")
        for name, tool in tools.items():
            # Ours runs between the peers, so that all meet the same machine.
            own.append(fresh_run(DAVOS, folder))
            before = psutil.cpu_times()
            seconds, values = tool(day)
            found[name].append(seconds)
            print(f"  our year: {own[-1]}")
            print(f"  {name}: {seconds:.1f} s ({stolen_since(before):.0%} stolen)", end=" ")
            print("" if values is None else error(values, truth))
    print(f"Our year: {median(own)}, from {min(own).seconds:.2f} to {max(own).seconds:.2f} s")
    return median(own).seconds, {name: peers.year_of(found[name]) for name in tools}


def main(folder):
    start_up(folder)
    grass, dem = peers.Grass(DAVOS, folder), ts.open_dem(DAVOS).load()
    middle = brute.Cell(dem, *(size // 2 for size in dem.shape))
    tools = {
        "r.sun": grass.day,
        "r.horizon + r.sun": lambda day: grass.day(day, horizons=True),
        "SAGA": lambda day: peers.saga_day(DAVOS, day, folder),
        "insolation": lambda day: (masks_only(dem, day, middle), None),
    }
    tools = {name: tools[name] for name in sys.argv[1:] or tools}
    once = {"r.horizon + r.sun": grass.horizons()} if "r.horizon + r.sun" in tools else {}
    own, years = compare(dem, folder, tools)
    for name, days in years.items():
        year = days + once.get(name, 0)
        print(f"{name}: {year:.0f} s a year, {year / own:.0f} times ours")


if __name__ == "__main__":
    with bench() as scratch:
        main(scratch)
