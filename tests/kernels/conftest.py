import numpy as np
import pytest


@pytest.fixture
def holed():
    random = np.random.default_rng(0)
    return np.float32(np.where(random.random((40, 40)) < 0.3, np.nan, random.normal(size=(40, 40))))
