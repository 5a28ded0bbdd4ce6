import warnings

import pytest

from terrain_sun.base.errors import TerrainSunWarning


@pytest.fixture(autouse=True)
def no_stray_doubts():
    """A warning that a test does not expect is a false alarm, and fails it."""
    with warnings.catch_warnings():
        warnings.simplefilter("error", TerrainSunWarning)
        yield
