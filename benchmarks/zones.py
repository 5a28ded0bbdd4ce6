"""Daily means for 100 basins on a million cells: time and memory, and the distance from the maps.

The basins are the cells of a seeded Voronoi diagram over the middle of the Davos DEM.
"""

import numpy as np
import pyogrio.raw
import rasterio
import shapely
from rasterio.features import rasterize

import terrain_sun as ts
from common import bench, davos_window, ours

BASINS = 100
THIRTY_YEARS = ("--start", "1991-01-01", "--end", "2020-12-31")
CASES = {
    "1 year": ("--year", "1991"),
    "10 years": ("--start", "1991-01-01", "--end", "2000-12-31"),
    "30 years": THIRTY_YEARS,
    "30 years, ESRA sky": (*THIRTY_YEARS, "--sky", "esra"),
    "30 years, bands of 200 m": (*THIRTY_YEARS, "--height-bands", "200"),
}


def write_basins(dem, path):
    """Returns each cell's basin."""
    with rasterio.open(dem) as file:
        seeds = np.random.default_rng(0).uniform(file.bounds[:2], file.bounds[2:], (BASINS, 2))
        box = shapely.box(*file.bounds)
        cells = shapely.voronoi_polygons(shapely.multipoints(seeds), extend_to=box)
        basins = shapely.intersection(shapely.get_parts(cells), box)
        shapes = shapely.to_wkb(basins)
        pyogrio.raw.write(path, shapes, [], [], geometry_type="Polygon", crs=file.crs.to_wkt())
        numbered = zip(basins, range(BASINS), strict=True)
        return rasterize(numbered, file.shape, transform=file.transform).astype(int).ravel()


def against_maps(dem, basins, basin_of, period, **options):
    """The cells of this DEM differ too little in area for that to be weighed."""
    series = ts.in_zones(dem, basins, period, units="W/m2", **options).radiation.to_numpy()
    maps = ts.insolation(dem, period, units="W/m2", **options).radiation.to_numpy()
    means = np.array([np.bincount(basin_of, one.ravel()) for one in maps]) / np.bincount(basin_of)
    error = np.abs(series - means)
    share = (error / np.maximum(means, 1e-9))[means > 10].max()
    print(f"{period}, {options}: at most {error.max():.4f} W/m2; {share:.4%} of means over 10 W/m2")


if __name__ == "__main__":
    with bench() as scratch:
        dem, basins = davos_window(scratch), scratch / "basins.gpkg"
        basin_of = write_basins(dem, basins)
        for sky in ("potential", "esra"):
            against_maps(dem, basins, basin_of, "monthly", sky=sky)
            for period, first, last in (("daily", "12-01", "12-31"), ("hourly", "12-21", "12-21")):
                against_maps(dem, basins, basin_of, period, sky=sky, start=first, end=last)
        command = "zones", dem, basins, "-o", scratch / "out", "--overwrite", "--periods", "daily"
        for name, options in CASES.items():
            print(f"{name}: {ours(*command, *options)}")
