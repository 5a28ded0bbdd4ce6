"""Planes that face east and west under a year of NSRDB instants, against pvlib's transposition.

    python benchmarks/nsrdb.py FILE

FILE is a download from the NSRDB with its header, such as tests/data/test_read_psm4.csv of pvlib's
source distribution.
"""

import argparse
from pathlib import Path

import numpy as np
import pvlib
import rioxarray  # noqa: F401
import xarray as xr

import terrain_sun as ts

TILT, ALBEDO = 30, 0.2


def by_pvlib(path: Path, facing: float) -> float:
    rows, site = pvlib.iotools.read_nsrdb_psm4(path, map_variables=True)
    sun = pvlib.solarposition.get_solarposition(rows.index, site["latitude"], site["longitude"])
    plane = pvlib.irradiance.get_total_irradiance(
        TILT, facing, sun.zenith, sun.azimuth, rows.dni, rows.ghi, rows.dhi, albedo=ALBEDO
    )
    hours = (rows.index[1] - rows.index[0]).total_seconds() / 3600
    return plane.poa_global.sum() * hours / 1000


def by_terrain_sun(path: Path, facing: float) -> float:
    _, site = pvlib.iotools.read_nsrdb_psm4(path, map_variables=True)
    steps = 0.001 * np.arange(-1, 2)
    coords = {"y": site["latitude"] - steps, "x": site["longitude"] + steps}
    level = xr.DataArray(np.zeros((3, 3), "float32"), coords, ("y", "x")).rio.write_crs(4326)
    plane = {"surface": "fixed", "tilt": TILT, "facing": facing, "albedo": ALBEDO}
    return float(ts.insolation(level, "annual", weather=path, **plane).radiation[0, 1, 1])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path)
    path = parser.parse_args().file
    for name, facing in (("east", 90), ("west", 270)):
        ours, theirs = by_terrain_sun(path, facing), by_pvlib(path, facing)
        print(f"{name}: {ours:.1f} kWh/m2; pvlib {theirs:.1f} ({ours / theirs - 1:+.2%})")


if __name__ == "__main__":
    main()
