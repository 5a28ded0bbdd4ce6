"""Real terrain, served on loopback as Copernicus tiles, against a plain run on the same heights.

Run it as: python benchmarks/services.py
"""

import sys
import tempfile
import time
import warnings
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from affine import Affine
from rasterio.enums import Resampling

import terrain_sun as ts
from common import ROOT, SHARED

sys.path.append(str(ROOT / "tests"))
from servers import Copernicus, serving


def davos():
    """On the lattice of GLO-30, and mirrored outwards so that mountains fill every tile."""
    lattice = Affine(1 / 3600, 0, 9.6 - 1 / 7200, 0, -1 / 3600, 46.9 + 1 / 7200)
    dem = ts.open_dem(SHARED / "dem" / "davos_utm32_30m.tif").load()
    dem = dem.rio.reproject(
        4326, transform=lattice, shape=(1080, 1800), resampling=Resampling.cubic
    )
    return dem.fillna(2000).values, 9.6, 46.9, 3600


def greece():
    dem = ts.open_dem(SHARED / "dem" / "greece_central_srtm3_mosaic.tif").load()
    return dem.rio.interpolate_na().values, 20, 39, 1200


def mirrored(heights, west, north, per_degree):
    def index(cells, count):
        cells = np.round(cells).astype(int) % (2 * count)
        return np.minimum(cells, 2 * count - 1 - cells)

    def heights_at(lon, lat):
        rows = index((north - lat) * per_degree, heights.shape[0])
        return heights[rows, index((lon - west) * per_degree, heights.shape[1])]

    return heights_at


def whole_dem(heights_at, box, per_degree):
    import xarray as xr

    west, south, east, north = (round(edge * per_degree) for edge in box)
    lon, lat = np.arange(west, east) / per_degree, np.arange(north, south, -1) / per_degree
    dem = xr.DataArray(heights_at(lon, lat[:, None]), {"y": lat, "x": lon}, ("y", "x"))
    return dem.rio.write_crs(4326)


def compare(title, terrain, area, wide):
    heights_at, per_degree = mirrored(*terrain), terrain[3]
    west, south = (int(float(edge)) for edge in area.split(",")[:2])
    squares = list(product(range(west - 3, west + 4), range(south - 2, south + 3)))
    tiles = Copernicus(
        heights_at, rows=3600, **{"glo30" if per_degree == 3600 else "glo90": squares}
    )
    options = {"area": area, "layers": ["radiation", "sun_hours"]}
    with tempfile.TemporaryDirectory() as cache, pytest.MonkeyPatch.context() as patch:
        patch.setenv("TERRAIN_SUN_CACHE", cache)
        with serving(tiles, "COPERNICUS", patch) as server:
            ts.insolation("copernicus", "monthly", **options)
        stored = sum(path.stat().st_size for path in Path(cache).rglob("*.*") if path.is_file())
        print(
            f"{title}: {len(server.sent)} requests, {sum(server.sent) / 1e6:.0f} MB sent, ", end=""
        )
        print(f"{stored / 1e6:.0f} MB cached")
        began = time.process_time()
        served = ts.insolation("copernicus", "monthly", offline=True, **options).load()
        print(f"  from the cache: {time.process_time() - began:.1f} s of CPU")
    plain = ts.insolation(whole_dem(heights_at, wide, per_degree), "monthly", **options).load()
    for layer in options["layers"]:
        right = plain[layer].values
        errors = 100 * (served[layer].values - right) / right.mean((1, 2), keepdims=True)
        bias, rmse = errors.mean((1, 2)), np.sqrt((errors**2).mean((1, 2)))
        print(f"  {layer}, worst month: bias {max(bias, key=abs):+.2f} %, RMSE {rmse.max():.2f} %")


if __name__ == "__main__":
    warnings.simplefilter("ignore", ts.TerrainSunWarning)
    compare("Davos as GLO-30", davos(), "9.8,46.75,9.9,46.82", (8.6, 46, 11.1, 47.5))
    compare("Parnassus as GLO-90", greece(), "22.5,38.4,22.7,38.55", (20.1, 36.6, 25.1, 40.4))
