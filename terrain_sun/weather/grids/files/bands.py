"""What GRIB and GeoTIFF share: GDAL gives each time as a band."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from pyproj import CRS
from rasterio.errors import NotGeoreferencedWarning
from rasterio.windows import Window

from terrain_sun.base.errors import InputError, ignoring
from terrain_sun.weather.grids.mesh import Rectilinear


@contextmanager
def opened(path: Path) -> Iterator[Any]:
    with ignoring(NotGeoreferencedWarning), rasterio.open(path) as raster:
        yield raster


@dataclass(frozen=True, eq=False)
class BandReader:
    """The band of each position in time, and what its values are multiplied by."""

    path: Path
    bands: np.ndarray
    factors: np.ndarray | None = None

    def __call__(self, positions: np.ndarray, rows: slice, columns: slice) -> np.ndarray:
        bands = self.bands[positions]
        with opened(self.path) as raster:
            stored = raster.read(bands.tolist(), window=Window.from_slices(rows, columns))
            fill, scale, offset = (
                np.array(of_bands, float)[bands - 1, None, None]
                for of_bands in (raster.nodatavals, raster.scales, raster.offsets)
            )
        values = np.where(stored == fill, np.nan, stored * scale + offset)
        return values if self.factors is None else values * self.factors[positions, None, None]


def mesh_of(raster: Any, file: str) -> Rectilinear:
    """The nodes are the centres of the cells."""
    transform = raster.transform
    if raster.crs is None or transform.b or transform.d:
        raise InputError(
            f"{file} has no CRS, or a turned grid: warp it to longitude and latitude, as with "
            "gdalwarp."
        )
    x = transform.c + transform.a * (np.arange(raster.width) + 0.5)
    y = transform.f + transform.e * (np.arange(raster.height) + 0.5)
    return Rectilinear.of(x, y, CRS.from_wkt(raster.crs.to_wkt()), abs(transform.a))
