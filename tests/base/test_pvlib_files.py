"""Where pvlib's files are not found, its public functions give the same."""

import numpy as np
import pvlib
import pytest

from terrain_sun.base import pvlib_files
from terrain_sun.sky import linke


def test_spa_alone_and_through_the_package(monkeypatch):
    alone = pvlib_files.module_alone("spa")
    assert alone is not pvlib.spa
    when = np.array([1.65e9])
    assert alone.earthsun_distance(when, 67, 1) == pvlib.spa.earthsun_distance(when, 67, 1)
    monkeypatch.setattr(pvlib_files, "path_of", lambda name: None)
    assert pvlib_files.module_alone("spa") is pvlib.spa


@pytest.mark.parametrize("place", [(46.8, 9.8), (-33.9, 151.2), (0, -179.99)])
def test_turbidity_from_the_file_and_through_the_package(monkeypatch, place):
    direct = linke.climatology(*place)
    linke._block.cache_clear()
    monkeypatch.setattr(pvlib_files, "path_of", lambda name: None)
    np.testing.assert_array_equal(linke.climatology(*place), direct)
    assert linke._block.cache_info().currsize == 0
