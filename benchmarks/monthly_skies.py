"""A plane under twelve clearness indices, against the same plane under the hourly year.

python benchmarks/monthly_skies.py
"""

from importlib.resources import files

import numpy as np

from common import SHARED

# isort: split
import terrain_sun as ts
from terrains import placed

PVLIB, SITES = files("pvlib") / "data", SHARED / "weather" / "sites"
YEARS = {
    "Sand Point, Alaska": (PVLIB / "703165TY.csv", {}),
    "Greensboro, North Carolina": (PVLIB / "723170TYA.CSV", {}),
    "Miami, Florida": (SITES / "miami.tm2", {}),
    "Colorado, NSRDB": (
        SITES / "psm4_tmy.csv",
        {"lat": 40.53, "lon": -108.54, "station_tz": "-07:00"},
    ),
    "Piedmont, PVGIS": (SITES / "pvgis_tmy.csv", {}),
    "Berlin, ERA5's 2017": (SHARED / "weather" / "grids" / "era5_berlin_2017.nc", {}),
}
BERLIN = 13.1, 52.35  # a node of that grid
PLANE = {"surface": "fixed", "tilt": 35, "facing": 180}


def errors(file, stated):
    """By split, the percent errors of the months and last of the year."""
    if file.endswith(".nc"):
        place, dated = BERLIN, {"year": 2017}
    else:
        record = ts.analyse_station(file, **stated).record
        place, dated = (record.longitude, record.latitude), {}
    level = placed(np.zeros((3, 3)), lon=place[0], lat=place[1])

    def months(**options):
        sums = ts.at_points(level, place, "monthly", **dated, **options).radiation.values[:, 0]
        return np.append(sums, sums.sum())

    clearness = (months(weather=file, **stated) / months())[:12]
    hourly = months(weather=file, **stated, **PLANE)
    return {
        split: 100 * (months(clearness=clearness, split=split, **PLANE) / hourly - 1)
        for split in (None, "collares-pereira-rabl")
    }


if __name__ == "__main__":
    print("| Year of hours | Worst month | Year | With collares-pereira-rabl: worst month | Year |")
    for name, (file, stated) in YEARS.items():
        cells = []
        for found in errors(str(file), stated).values():
            cells += [f"{found[np.abs(found[:12]).argmax()]:+.1f} %", f"{found[12]:+.1f} %"]
        print(f"| {name} | {' | '.join(cells)} |")
