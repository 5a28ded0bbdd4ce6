"""Each fast kernel against a plain twin, and on a CPU without AVX2."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import brute
import terrain_sun as ts
import terrain_sun_kernels
from terrain_sun.dem.grid import Window
from terrain_sun.dem.source import open_source
from terrain_sun.dem.terrain.pyramid import Terrain
from terrain_sun.engine import core
from terrain_sun.engine.cascade import NEAR, Cascade
from terrain_sun.options.dem import InputOptions
from terrain_sun.output import blocks
from terrain_sun_kernels import resample, surface
from terrains import SAMPLE, hills, placed, read


@pytest.fixture
def holed():
    random = np.random.default_rng(0)
    return np.float32(np.where(random.random((40, 40)) < 0.3, np.nan, random.normal(size=(40, 40))))


@pytest.mark.parametrize("degrees", [0, 17, 45, 90, 118, 180, 222, 301])
def test_horizons_are_exact_nearby_and_close_far_away(degrees):
    angle = np.radians(degrees)
    for size, exact in ((NEAR, True), (500, False)):
        z = hills(size, size, 3 * size)
        z[10:14, 5:20] = np.nan
        terrain = Terrain(open_source(placed(z), InputOptions()))
        found = Cascade(terrain, Window(0, size, 0, size)).tangents(angle)
        lines = range(size // 32, size, size // 16)
        cells = [(r, c) for r in lines for c in lines]
        cells = [cell for cell in cells if np.isfinite(z[cell])]
        true = [brute.horizon(z, *cell, -np.cos(angle) / 30, np.sin(angle) / 30) for cell in cells]
        error = np.degrees(np.arctan([found[cell] for cell in cells]) - np.arctan(true))
        assert np.abs(error).max() < 1e-3 if exact else brute.rms(error) < 0.08


@pytest.mark.parametrize("beyond", [0, np.nan])
def test_a_cliff_behind_the_viewer_casts_no_shadow(beyond):
    """Probes beside it look out from heights far apart, and must see nothing from either."""
    z = np.full((300, 300), float(beyond))
    z[200:] = 0
    z[204:] = 3000
    terrain = Terrain(open_source(placed(z, cell=1), InputOptions()))
    assert Cascade(terrain, Window(200, 232, 100, 164)).tangents(0.1).max() < 1e-3


def test_tables_and_arcs_give_the_same_sums(monkeypatch):
    dem, options = placed(hills(50, 70)), {"sky": "ashrae", "layers": "beam,sun_hours"}
    for kind in ("terrain", "two-axis"):
        found = []
        for pays in (0, np.inf):
            monkeypatch.setattr(core, "_TABLE_PAYS", pays)
            found.append(ts.insolation(dem, "monthly", surface=kind, **options).to_array().values)
        # Tables are rounded, by a share of what an open horizon gives.
        error = (found[0] - found[1]) / found[1].max((2, 3), keepdims=True)
        assert np.abs(error).max() < 2e-4
        assert brute.rms(error.ravel()) < 3e-5


def test_gradients_are_horns_and_survive_voids(holed):
    z, out = np.float32(hills(40, 40)), np.empty((2, 38, 38), np.float32)
    surface.gradients(z, out)
    across, down = z[:, 2:] - z[:, :-2], z[:-2] - z[2:]
    np.testing.assert_allclose(out[0], (across[:-2] + 2 * across[1:-1] + across[2:]) / 8)
    np.testing.assert_allclose(out[1], (down[:, :-2] + 2 * down[:, 1:-1] + down[:, 2:]) / 8)
    surface.gradients(np.float32(3 * np.arange(40) + 0 * holed), out)
    assert set(out[0].ravel()) <= {0, 3}
    assert (out[0] == 3).mean() > 0.97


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


def test_cached_kernels_load_without_the_compiler_and_notice_a_changed_helper(tmp_path):
    package = Path(terrain_sun_kernels.__file__).parent
    shutil.copytree(package, tmp_path / package.name, ignore=shutil.ignore_patterns("__pycache__"))
    code = """
import sys
import numpy as np
from terrain_sun_kernels import compiling, resample
resample.halve_mean(np.float32([[1, 2], [3, 6]]), out := np.empty((1, 1), np.float32))
hits = len(resample.halve_mean.stats.cache_hits)
print(compiling._KNOWN_NUMBA, out[0, 0], hits, "numba.np.arraymath" in sys.modules)
"""

    def answer():
        env = os.environ | {"PYTHONPATH": str(tmp_path), "NUMBA_CACHE_DIR": str(tmp_path / "kept")}
        known, *rest = subprocess.check_output([sys.executable, "-c", code], env=env).split()
        if known != b"True":
            pytest.skip("this Numba uses its own cache")
        return b" ".join(rest).decode()

    assert [answer(), answer()] == ["3.0 0 True", "3.0 1 False"]
    with (tmp_path / package.name / "lanes.py").open("a") as file:
        file.write("\n")
    assert answer() == "3.0 0 True"


def test_blocks_come_back_bit_for_bit(holed):
    block = blocks.squared(holed)
    assert blocks.decode(blocks.encode(block)).tobytes() == block.tobytes()


def test_a_plain_cpu_and_a_read_only_install_give_the_same_maps(tmp_path):
    # A file in the way of each cache folder stops even the superuser from writing there.
    package = Path(terrain_sun_kernels.__file__).parent
    shutil.copytree(package, tmp_path / package.name, ignore=shutil.ignore_patterns("__pycache__"))
    (blocked := tmp_path / package.name / "__pycache__").touch()
    env = os.environ | dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), str(blocked))
    code = f"""
import terrain_sun as ts
from terrain_sun_kernels import horizon, lookup, sums
ts.run({str(SAMPLE)!r}, "out", periods="monthly,daily", end="01-31", progress=print)
for kernel in (horizon.bin_horizons, lookup.add_table, sums.add_arcs):
    print(kernel.inspect_asm(kernel.signatures[0]))
"""
    env |= {"NUMBA_CPU_NAME": "generic", "PYTHONPATH": str(tmp_path)}
    out = subprocess.check_output([sys.executable, "-c", code], env=env, cwd=tmp_path, text=True)
    assert "Compiling kernels" in out
    for instruction in (r"maxps|\.4s", r"paddw|\.8h"):
        assert re.search(instruction, out), "the loops are not vector code"
    assert "ymm" not in out
    for period in ("monthly", "daily"):
        native = ts.insolation(SAMPLE, period, end="01-31").radiation.values
        generic = read(tmp_path / f"out/radiation_{period}.tif")
        np.testing.assert_allclose(generic, native, atol=2e-3 * native.mean())
        assert np.abs(generic - native).mean() < 1e-5 * native.mean()
