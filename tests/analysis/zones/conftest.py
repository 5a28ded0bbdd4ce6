import pytest

from terrain_sun.analysis.zones import series

WAYS = {"tables": 0, "maps": 10**9}


@pytest.fixture
def take_way(monkeypatch):
    """Makes every tile take one way, whatever the size of its zones."""

    def take(way):
        for period in series.CELLS_FOR_TABLE:
            monkeypatch.setitem(series.CELLS_FOR_TABLE, period, WAYS[way])

    return take
