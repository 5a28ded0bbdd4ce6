"""The kernels' cache, their fallbacks, and a CPU without AVX2."""

import os
import re
import shutil
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numba
import numpy as np
import pytest

import terrain_sun as ts
import terrain_sun_kernels
from terrain_sun_kernels import compiling, surface
from terrains import SAMPLE, read


def test_cached_kernels_load_without_the_compiler_and_notice_a_changed_helper(tmp_path):
    package = Path(terrain_sun_kernels.__file__).parent
    shutil.copytree(package, tmp_path / package.name, ignore=shutil.ignore_patterns("__pycache__"))
    code = """
import sys
import numpy as np
from terrain_sun_kernels import numba_private, resample
resample.halve_mean(np.float32([[1, 2], [3, 6]]), out := np.empty((1, 1), np.float32))
hits = len(resample.halve_mean.stats.cache_hits)
known = numba_private.quick_cache_class() is not None
print(known, out[0, 0], hits, "numba.np.arraymath" in sys.modules)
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


def test_a_plain_cpu_and_a_read_only_install_give_the_same_maps(tmp_path):
    # A file in the way of each cache folder stops even the superuser from writing there.
    package = Path(terrain_sun_kernels.__file__).parent
    shutil.copytree(package, tmp_path / package.name, ignore=shutil.ignore_patterns("__pycache__"))
    (blocked := tmp_path / package.name / "__pycache__").touch()
    env = os.environ | dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), str(blocked))
    code = f"""
import terrain_sun as ts
from terrain_sun_kernels import binning, lookup, sums
ts.run({str(SAMPLE)!r}, "out", periods="monthly,daily", end="01-31", progress=print)
for kernel in (binning.bin_horizons, lookup.add_table, sums.add_arcs):
    print(kernel.inspect_asm(kernel.signatures[0]))
"""
    folders = [str(tmp_path), str(Path(ts.__file__).parents[1])]
    env |= {"NUMBA_CPU_NAME": "generic", "PYTHONPATH": os.pathsep.join(folders)}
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


@pytest.mark.parametrize(
    "strange_numba",
    [
        "numba.version_info = numba.version_info._replace(short=(9, 0))",
        "hidden = ('caching', 'cpu', 'event')",
    ],
    ids=["a later version", "private modules gone"],
)
def test_kernels_do_without_numbas_private_parts(tmp_path, holed, strange_numba):
    np.save(tmp_path / "z.npy", holed)
    code = f"""
import sys
from unittest import mock
import numba
import numpy as np
hidden = ()
{strange_numba}
with mock.patch.dict(sys.modules, dict.fromkeys("numba.core." + name for name in hidden)):
    from terrain_sun_kernels import compiling, numba_private, surface
assert numba_private.quick_cache_class() is None
assert ("_nrt" in compiling._HELPER) == (not hidden)
out = np.empty((2, 38, 38), np.float32)
with compiling.on_first_compile(lambda: print("told")):
    surface.gradients(np.load("z.npy"), out)
np.save("out.npy", out)
"""
    package = Path(terrain_sun_kernels.__file__).parent
    env = os.environ | {"PYTHONPATH": str(package.parent), "NUMBA_CACHE_DIR": str(tmp_path)}
    said = subprocess.check_output([sys.executable, "-c", code], env=env, cwd=tmp_path, text=True)
    assert said.split() == ([] if "event" in strange_numba else ["told"])
    assert list(tmp_path.rglob("surface.gradients*.nbi")), "Numba's own cache was not used"
    expected = np.empty((2, 38, 38), np.float32)
    surface.gradients(holed, expected)
    assert np.load(tmp_path / "out.npy").tobytes() == expected.tobytes()


def compile_one(module="terrain_sun_kernels.new"):
    def function():
        return 1

    function.__module__ = module
    return numba.njit(function)()


def test_each_waiting_thread_hears_once_of_a_compilation():
    heard, together = [], threading.Barrier(4, timeout=60)

    def call(number):
        with compiling.on_first_compile(lambda: heard.append(number)):
            together.wait()
            compile_one()

    with compiling.on_first_compile(lambda: heard.append("ended before")):
        compile_one("users_own_module")
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(call, range(4)))
    assert sorted(heard) == [0, 1, 2, 3]


def test_one_callers_error_does_not_reach_the_thread_that_compiles():
    results = []
    with (
        pytest.raises(ZeroDivisionError),
        compiling.on_first_compile(lambda: 1 / 0),
        ThreadPoolExecutor(1) as pool,
    ):
        results.append(pool.submit(compile_one).result())
    assert results == [1]
