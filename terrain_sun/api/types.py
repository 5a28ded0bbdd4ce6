"""What the public functions accept. Heavy libraries are named in quotes, so as not to load them."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import datetime
from os import PathLike
from typing import TYPE_CHECKING, Any, Protocol, Union

import numpy as np

from terrain_sun.base.progress import Progress
from terrain_sun.sky.interface import Conditions, Sky

if TYPE_CHECKING:
    import distributed
    import pandas as pd
    import xarray as xr


class HasGeoInterface(Protocol):
    """A shapely geometry, a GeoDataFrame, or anything else that can give itself as GeoJSON."""

    @property
    def __geo_interface__(self) -> Any: ...


class HasWkt(Protocol):
    """A CRS of pyproj, rasterio or another library."""

    def to_wkt(self) -> str: ...


FilePath = str | PathLike[str]
Raster = Union[FilePath, Iterable[FilePath], "xr.DataArray"]
CrsLike = str | int | Mapping[str, Any] | HasWkt
Numbers = Union[float, str, Sequence[float], np.ndarray, "pd.Series"]
Polygons = FilePath | Sequence[float | str] | Mapping[str, Any] | HasGeoInterface
Places = Union[FilePath, Iterable[Any], Mapping[Any, Any], HasGeoInterface, "pd.DataFrame"]
Horizon = Union[
    FilePath,
    Sequence[Any],
    Mapping[Any, Any],
    np.ndarray,
    "pd.Series",
    "pd.DataFrame",
    "xr.DataArray",
]
Weather = Union[FilePath, "pd.DataFrame", "xr.Dataset", "xr.DataArray"]
CustomSky = Sky | Callable[[Conditions], Any]
Scheduler = Union[str, "distributed.Client"]
Instant = Union[str, datetime, np.datetime64, "xr.DataArray"]
Instants = Union[Instant, Sequence[Instant], np.ndarray, "pd.Index", "pd.Series"]
OnProgress = Callable[[Progress], object]
