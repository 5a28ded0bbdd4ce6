"""What the benchmarks share: their data, and the measuring of whole commands."""

import compileall
import os
import platform
import subprocess
import sys
import tempfile
import time
import warnings
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import psutil
import rasterio
from rasterio.windows import Window

import terrain_sun as ts

ROOT = Path(__file__).resolve().parents[1]
SHARED = Path(os.environ.get("TERRAIN_SUN_SHARED", ROOT.parent / "shared"))
DAVOS = SHARED / "dem" / "davos_utm32_30m.tif"
GREECE = SHARED / "dem" / "greece_central_srtm3_mosaic.tif"
SAMPLE = ROOT / "data" / "jacksboro.tif"
PROGRAM = Path(sys.executable).with_name("terrain-sun")

sys.path.append(str(ROOT / "tests"))  # for the brute-force twin
warnings.simplefilter("ignore", ts.TerrainSunWarning)


class Cost(NamedTuple):
    seconds: float
    cpu: float
    gigabytes: float
    stolen: float  # the share of the cores' time that other guests of the host took

    def __str__(self):
        used = f"{self.cpu:.1f} CPU s, {self.gigabytes:.2f} GB, {self.stolen:.0%} stolen"
        return f"{self.seconds:.2f} s ({used})"


# A child's peak memory starts at its parent's, so a small process starts each command.
_WATCH = """
import os, subprocess, sys, time
began = time.perf_counter()
_, status, used = os.wait4(subprocess.Popen(sys.argv[1:], stdout=sys.stderr).pid, 0)
print(time.perf_counter() - began, used.ru_utime + used.ru_stime, used.ru_maxrss * 1024 / 1e9)
sys.exit(status != 0)
"""


def stolen_since(before):
    after = psutil.cpu_times()
    stolen = getattr(after, "steal", 0) - getattr(before, "steal", 0)
    return stolen / max(sum(after) - sum(before), 1e-9)


def measure(*command, **where):
    words = [sys.executable, "-c", _WATCH, *map(str, command)]
    before = psutil.cpu_times()
    done = subprocess.run(words, capture_output=True, text=True, check=False, **where)
    if done.returncode:
        raise RuntimeError(f"{command} failed:\n{done.stderr[-2000:]}")
    return Cost(*map(float, done.stdout.split()), stolen_since(before))


def ours(*arguments, **where):
    return measure(PROGRAM, *arguments, **where)


def fresh_run(dem, folder, *options, **where):
    """`terrain-sun run` into a new folder, which is then removed."""
    with tempfile.TemporaryDirectory(dir=folder) as out:
        return ours("run", dem, "-o", out, *options, **where)


def median(costs):
    return sorted(costs)[len(costs) // 2]


def timed(function):
    began = time.perf_counter()
    function()
    return time.perf_counter() - began


def davos_window(folder, size=1000):
    with rasterio.open(DAVOS) as file:
        window = Window((file.width - size) // 2, (file.height - size) // 2, size, size)
        profile = file.profile | {"width": size, "height": size}
        profile["transform"] = file.window_transform(window)
        with rasterio.open(folder / "window.tif", "w", **profile) as out:
            out.write(file.read(window=window))
    return folder / "window.tif"


@contextmanager
def bench():
    """A scratch folder, with warm kernels. Names the machine, and says if it was disturbed."""
    from llvmlite.binding import get_host_cpu_name

    print(f"terrain-sun {ts.__version__}, Python {platform.python_version()},", end=" ")
    print(f"{os.cpu_count()} cores of {get_host_cpu_name()}", flush=True)
    sys.stdout.reconfigure(line_buffering=True)
    for package in ("terrain_sun", "kernels", "cli"):  # as pip does when it installs them
        compileall.compile_dir(ROOT / package, quiet=1)
    with tempfile.TemporaryDirectory() as scratch:
        fresh_run(SAMPLE, scratch, "--periods", "annual,monthly,daily", "--sky", "esra")
        before = psutil.cpu_times()
        yield Path(scratch)
    print(f"Time taken by other guests of the host: {stolen_since(before):.1%}")
