"""Zones for tests."""

from types import SimpleNamespace

import numpy as np
import shapely


def cell_box(dem, top, bottom, left, right):
    """In the DEM's CRS, from rows and columns counted at the cells' corners."""
    transform = dem.rio.transform()
    corners = [(left, top), (right, top), (right, bottom), (left, bottom)]
    return shapely.Polygon([transform @ corner for corner in corners])


def collection(shapes, **columns):
    features = [
        {
            "type": "Feature",
            "geometry": None if shape is None else shape.__geo_interface__,
            "properties": {heading: cells[row] for heading, cells in columns.items()},
        }
        for row, shape in enumerate(shapes)
    ]
    return {"type": "FeatureCollection", "features": features}


def zones_on(dem, shapes, **columns):
    """As a GeoDataFrame presents itself."""
    return SimpleNamespace(__geo_interface__=collection(shapes, **columns), crs=dem.rio.crs)


def inside(dem, shape):
    return shapely.contains_xy(shape, *np.meshgrid(dem.x, dem.y))
