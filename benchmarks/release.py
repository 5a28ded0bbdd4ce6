"""This checkout beside an earlier release: the same bits, the same stored runs, and no slower.

python benchmarks/release.py REVISION [bits resume speed]

The release runs from a git worktree of REVISION, on the libraries of this environment.
"""

import compileall
import os
import statistics
import subprocess
import sys
from contextlib import contextmanager
from importlib.resources import files

import numpy as np
import pandas as pd
import pvlib
import rasterio

import terrain_sun as ts
from common import DAVOS, ROOT, SAMPLE, SHARED, bench, fresh_run, measure, ours, timed

TMY3 = str(files("pvlib") / "data" / "723170TYA.CSV")
LAYERS = "radiation,sun_hours,flat_ratio,slope,aspect,sky_view"
STORED_RUNS = {
    "the default": {},
    "a clear sky": {"sky": "esra", "layers": "radiation,diffuse,slope"},
    "monthly clearness": {"clearness": 0.5},
    "a weather file": {"weather": TMY3},
    "days as NetCDF": {"periods": "daily", "end": "01-20", "format": "netcdf"},
    "an area and a panel": {"area": "-84.4,36.5,-84.1,36.7", "surface": "fixed", "tilt": 30},
}
# Stops once every tile is done, and then loses some of them.
INTERRUPT = """
import ast, pathlib, sys, terrain_sun as ts
def stop(progress):
    if progress.text == "Computing" and progress.done == progress.total:
        raise KeyboardInterrupt
dem, folder, options = sys.argv[1], pathlib.Path(sys.argv[2]), ast.literal_eval(sys.argv[3])
ts.run(dem, folder / "whole", **options)
try:
    ts.run(dem, folder / "cut", progress=stop, **options)
except KeyboardInterrupt:
    for piece in (folder / "cut").rglob("0_1.piece"):
        piece.unlink()
"""


def environment(root):
    paths = os.pathsep.join(str(root / part) for part in (".", "kernels", "cli"))
    return {"env": os.environ | {"PYTHONPATH": paths}, "cwd": root}


@contextmanager
def checked_out(revision, scratch):
    root = scratch / "release"
    subprocess.run(
        ["git", "worktree", "add", "-q", "--detach", root, revision], cwd=ROOT, check=True
    )
    try:
        for package in ("terrain_sun", "kernels", "cli"):
            compileall.compile_dir(root / package, quiet=1)
        fresh_run(SAMPLE, scratch, "--sky", "esra", **environment(root))  # compiles its kernels
        yield environment(root)
    finally:
        subprocess.run(["git", "worktree", "remove", "--force", root], cwd=ROOT, check=True)


def same_bits(first, second):
    """How many of the first folder's maps there are, and how many the second has bit for bit."""
    maps = [path for path in first.iterdir() if path.suffix in (".tif", ".nc")]
    same = 0
    for path in maps:
        with rasterio.open(path) as one, rasterio.open(second / path.name) as other:
            same += np.array_equal(one.read().view(np.uint32), other.read().view(np.uint32))
    return f"{same} of {len(maps)} maps have the same bits"


def bits(scratch, release):
    for table in sorted((SHARED / "reference").glob("*.csv")):
        (dem,) = (SHARED / "dem").glob(f"{table.stem}.*")
        folders = [scratch / name for name in ("then", "now")]
        for folder, where in zip(folders, (release, {}), strict=True):
            ours("run", dem, "-o", folder, "--overwrite", "--layers", LAYERS, **where)
        print(f"{dem.name}: {same_bits(*folders)}")


def resume(scratch, release):
    for number, (name, options) in enumerate(STORED_RUNS.items()):
        folder = scratch / str(number)
        measure(sys.executable, "-c", INTERRUPT, SAMPLE, folder, repr(options), **release)
        tiles = ts.run(SAMPLE, folder / "cut", resume=True, **options)["tiles"]
        ts.report(folder / "whole")
        print(
            f"Resumed {name}, computing {tiles['computed']} of {tiles['total']} tiles: "
            f"{same_bits(folder / 'whole', folder / 'cut')}"
        )


def speed(scratch, release):
    tasks = {
        "--help": (21, lambda where: ours("--help", **where)),
        "run --help": (21, lambda where: ours("run", "--help", **where)),
        "Davos": (11, lambda where: fresh_run(DAVOS, scratch, **where)),
    }
    for name, (count, task) in tasks.items():
        sides, pairs = (release, environment(ROOT)), []
        for number in range(count):
            order = 1 if number % 2 else -1  # each goes first in turn
            pairs.append([task(where).seconds for where in sides[::order]][::order])
        then, now = np.median(pairs, axis=0)
        ratios = sorted(new / old for old, new in pairs)
        print(
            f"{name}: {then:.2f} s then, {now:.2f} s now; over {count} pairs the median ratio is "
            f"{statistics.median(ratios):.2f}, from {ratios[0]:.2f} to {ratios[-1]:.2f}"
        )
    minutes = pd.date_range("2022-01-01", periods=525_600, freq="min", tz="Europe/Athens")
    own = min(timed(lambda: ts.sun_position(minutes, 23.7, 38)) for _ in range(3))
    peer = min(timed(lambda: pvlib.solarposition.spa_python(minutes, 38, 23.7)) for _ in range(3))
    print(f"The sun's position for a year of minutes: {own:.2f} s, and by pvlib {peer:.2f} s")


if __name__ == "__main__":
    with bench() as scratch, checked_out(sys.argv[1], scratch) as release:
        for part in (bits, resume, speed):
            if part.__name__ in sys.argv or not sys.argv[2:]:
                part(scratch, release)
