"""Tables against the arcs that they are made of."""

import numpy as np

import brute
import terrain_sun as ts
from terrain_sun.engine import core
from terrains import hills, placed


def test_tables_and_arcs_give_the_same_sums(monkeypatch):
    dem, options = placed(hills(50, 70)), {"sky": "ashrae", "layers": "beam,sun_hours"}
    for kind in ("terrain", "two-axis"):
        found = []
        for pays in (0, np.inf):
            monkeypatch.setattr(core, "_CELLS_FOR_TABLE", pays)
            found.append(ts.insolation(dem, "monthly", surface=kind, **options).to_array().values)
        # Tables are rounded, by a share of what an open horizon gives.
        error = (found[0] - found[1]) / found[1].max((2, 3), keepdims=True)
        assert np.abs(error).max() < 2e-4
        assert brute.rms(error.ravel()) < 3e-5
