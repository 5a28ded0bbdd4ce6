"""Terrains for tests, placed anywhere on the globe."""

from pathlib import Path

import numpy as np
import rasterio
import rioxarray  # noqa: F401
import xarray as xr
from affine import Affine
from pyproj import Geod, Transformer
from scipy.ndimage import gaussian_filter

SAMPLE = Path(__file__).resolve().parents[1] / "data" / "jacksboro.tif"
EARTH = Geod(ellps="WGS84")


def local_crs(lon, lat):
    """Metres that are true, with grid north to true north, at this place."""
    return f"+proj=aeqd +lon_0={lon} +lat_0={lat} +datum=WGS84 +units=m"


def placed(heights, lon=10.0, lat=47.0, cell=30.0, crs=None):
    """A DEM whose middle lies at a place. ``cell`` is in the CRS's unit, and may be a pair."""
    crs, (rows, columns) = crs or local_crs(lon, lat), np.shape(heights)
    x, y = Transformer.from_crs(4326, crs, always_xy=True).transform(lon, lat)
    width, height = np.broadcast_to(cell, 2).tolist()
    coords = {
        "y": y - (np.arange(rows) - (rows - 1) / 2) * height,
        "x": x + (np.arange(columns) - (columns - 1) / 2) * width,
    }
    dem = xr.DataArray(np.float32(heights), coords, ("y", "x"), attrs={"units": "m"})
    corner = Affine(width, 0, x - columns * width / 2, 0, -height, y + rows * height / 2)
    return dem.rio.write_crs(crs).rio.write_transform(corner)


def lonlat(dem):
    """Of every cell's centre."""
    x, y = np.meshgrid(dem.x, dem.y)
    return Transformer.from_crs(dem.rio.crs, 4326, always_xy=True).transform(x, y)


def east_north(dem):
    """True metres from the middle cell."""
    lon, lat = lonlat(dem)
    middle = lon.shape[0] // 2, lon.shape[1] // 2
    azimuth, _, far = EARTH.inv(lon * 0 + lon[middle], lat * 0 + lat[middle], lon, lat)
    return far * np.sin(np.radians(azimuth)), far * np.cos(np.radians(azimuth))


def plane(slope, aspect, size=9, **where):
    dem = placed(np.zeros((size, size)), **where)
    east, north = east_north(dem)
    downhill = east * np.sin(np.radians(aspect)) + north * np.cos(np.radians(aspect))
    return dem.copy(data=np.float32(1000 - np.tan(np.radians(slope)) * downhill))


def hills(rows, columns, relief=900.0, seed=0):
    """Whole metres, rough at every scale."""
    random = np.random.default_rng(seed)
    z = sum(
        gaussian_filter(random.normal(size=(rows, columns)), width) * width**2.2
        for width in (1, 3, 9, 27)
    )
    return np.round(200 + (z - z.min()) / np.ptp(z) * relief)


def saved(dem, path):
    dem.rio.to_raster(path)
    return path


def read(path):
    with rasterio.open(path) as file:
        return file.read()


def middle(values):
    """The series of the middle cell."""
    return np.asarray(values)[..., values.shape[-2] // 2, values.shape[-1] // 2]


def contents(path):
    """All that a GeoTIFF holds, overviews too. ISA-L may pack the same bytes in different ways."""
    with rasterio.open(path) as file:
        tags = [file.tags(band) for band in range(file.count + 1)]
        found = [repr((file.profile, file.descriptions, tags)), file.read().tobytes()]
        levels = len(file.overviews(1))
    for level in range(levels):
        with rasterio.open(path, overview_level=level) as overview:
            found.append(overview.read().tobytes())
    return tuple(found)
