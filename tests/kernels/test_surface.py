"""Gradients against plain NumPy."""

import numpy as np

from terrain_sun_kernels import surface
from terrains import hills


def test_gradients_are_horns_and_survive_voids(holed):
    z, out = np.float32(hills(40, 40)), np.empty((2, 38, 38), np.float32)
    surface.gradients(z, out)
    across, down = z[:, 2:] - z[:, :-2], z[:-2] - z[2:]
    np.testing.assert_allclose(out[0], (across[:-2] + 2 * across[1:-1] + across[2:]) / 8)
    np.testing.assert_allclose(out[1], (down[:, :-2] + 2 * down[:, 1:-1] + down[:, 2:]) / 8)
    surface.gradients(np.float32(3 * np.arange(40) + 0 * holed), out)
    assert set(out[0].ravel()) <= {0, 3}
    assert (out[0] == 3).mean() > 0.97
