"""Sun and shade at one instant, as a lazy DataArray or as a GeoTIFF."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from terrain_sun.base.errors import OutputError
from terrain_sun.base.progress import Listener
from terrain_sun.dem.grid import Grid, Window
from terrain_sun.engine.instant import SHADOW_LAYERS, Instant

if TYPE_CHECKING:
    import xarray as xr

    from terrain_sun.dem.shapes.area import Area

# A tile. One instant is little work a cell, so tiles are large, or their rims would dominate.
_ROWS, _COLUMNS = 512, 1024


@dataclass(frozen=True)
class ShadowMaps:
    """The layers of one instant, over the whole DEM or an area of it."""

    instant: Instant
    layers: tuple[str, ...]
    area: Area | None

    @property
    def window(self) -> Window:
        return self.instant.terrain.dem.grid.window if self.area is None else self.area.window

    @property
    def grid(self) -> Grid:
        return self.instant.terrain.dem.grid.cut(self.window)

    def bands(self, tile: Window) -> np.ndarray:
        """(layer, row, column). ``tile`` counts in the maps' own grid."""
        stored = tile.moved(self.window.top, self.window.left)
        values = self.instant.maps(stored, self.layers)
        return values if self.area is None else np.where(self.area.mask(stored), values, np.nan)

    def only_band(self, tile: Window) -> np.ndarray:
        return self.bands(tile)[0]

    def describe(self) -> dict[str, Any]:
        moment, centre = self.instant.moment, self.instant.terrain.geometry.centre
        place = float(centre.longitude), float(centre.latitude)
        elevation, azimuth = moment.angles(*place, self.instant.sun.sun_model)
        return {
            "time": moment.reading.isoformat(),
            "clock": moment.clock.name,
            "sun_elevation": elevation,
            "sun_azimuth": azimuth,
        }

    def token(self) -> str:
        """The same for the same maps, and only for them."""
        from dask.base import tokenize

        instant, terrain = self.instant, self.instant.terrain
        rasters = [terrain.dem, terrain.canopy, terrain.context]
        return tokenize(
            [raster.token() if raster else None for raster in rasters],
            self.area.describe() if self.area else None,
            self.describe(),
            instant.sun.record(),
            instant.surface.options.record(),
            self.layers,
        )


def lazy_shadow(maps: ShadowMaps) -> xr.DataArray:
    import dask.array as da
    import xarray as xr

    from terrain_sun.dem.dataarray import grid_coords
    from terrain_sun.output import cf

    grid, name = maps.grid, f"shadow-{maps.token()}"
    rows, columns = da.core.normalize_chunks((_ROWS, _COLUMNS), grid.window.shape)
    several = len(maps.layers) > 1
    graph: dict[Any, Any] = {}
    for i, j in np.ndindex(len(rows), len(columns)):
        tile = Window(0, rows[i], 0, columns[j]).moved(i * _ROWS, j * _COLUMNS)
        if several:
            graph[name, 0, i, j] = (partial(maps.bands, tile),)
        else:
            graph[name, i, j] = (partial(maps.only_band, tile),)
    chunks = ((len(maps.layers),), rows, columns) if several else (rows, columns)
    values = da.Array(graph, name, chunks, meta=np.empty((0,) * len(chunks), np.float32))
    coords, attrs = dict(grid_coords(grid)), maps.describe() | {"units": "1"}
    if several:
        coords["layer"] = list(maps.layers)
        array = xr.DataArray(values, coords, ("layer", "y", "x"), "shadow", attrs)
    else:
        attrs["long_name"] = SHADOW_LAYERS[maps.layers[0]]
        array = xr.DataArray(values, coords, ("y", "x"), maps.layers[0], attrs)
    cf.georeference(array)
    return array


def write_shadow_file(
    maps: ShadowMaps, path: Path, overwrite: bool, workers: int | None, tell: Listener
) -> dict[str, Any]:
    """Returns what ``describe`` gives, with each layer's mean."""
    from terrain_sun.output.single import write_map

    if path.suffix.lower() not in (".tif", ".tiff") or path.is_dir():
        raise OutputError(
            f"Cannot write a GeoTIFF as {path}: give `output` a file that ends in .tif."
        )
    if path.exists() and any(map(path.samefile, maps.instant.terrain.paths)):
        raise OutputError(f"{path} is an input: choose another file with `output`.")
    if path.exists() and not overwrite:
        raise OutputError(
            f"{path} already exists: add `overwrite=True` to replace it, "
            "or choose another with `output`."
        )
    record = maps.describe()
    titles = {name: f"{name} {record['time']}" for name in maps.layers}
    means = write_map(path, maps.grid, titles, record["clock"], maps.bands, workers, tell)
    return record | {"means": dict(zip(maps.layers, means, strict=True))}
