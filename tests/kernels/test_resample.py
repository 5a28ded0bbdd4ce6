"""Halving and statistics against plain NumPy."""

import numpy as np
import pytest

from terrain_sun_kernels import resample


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_halving_skips_voids(holed):
    out = np.empty((20, 20), np.float32)
    falling = -np.sort(-holed.reshape(20, 2, 20, 2).swapaxes(1, 2).reshape(20, 20, 4))
    for kernel, count in ((resample.halve_crests, 2), (resample.halve_mean, 4)):
        kernel(holed, out)
        np.testing.assert_allclose(out, np.nanmean(falling[..., :count], -1), atol=1e-6)


def test_moments_skip_voids(holed):
    resample.moments(holed, out := np.empty(5))
    valid = np.float64(holed[np.isfinite(holed)])
    np.testing.assert_allclose(out, [len(valid), min(valid), max(valid), sum(valid), valid @ valid])
