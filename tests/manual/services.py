"""Loopback servers for the examples of docs/services.md."""

from itertools import product

import numpy as np
from servers import Copernicus, power, pvgis, serving


def rolling(lon, lat):
    return 400 + 200 * np.sin(90 * lon) * np.cos(70 * lat)


def write(folder, monkeypatch):
    tiles = Copernicus(rolling, product(range(19, 25), range(36, 41)), rows=360)
    with (
        serving(tiles, "COPERNICUS", monkeypatch),
        serving(pvgis, "PVGIS", monkeypatch),
        serving(power, "NASA_POWER", monkeypatch),
    ):
        yield
