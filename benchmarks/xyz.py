"""Measures the time and memory that a shuffled XYZ file takes to read, at three sizes.

python benchmarks/xyz.py
"""

import sys
import tempfile
from pathlib import Path

import numpy as np

from common import measure

POINTS = (1_000_000, 3_000_000, 10_000_000)
READ = """
import sys, time
import terrain_sun as ts
import dask.array, rioxarray, xarray
began = time.process_time()
heights = ts.open_dem(sys.argv[1], crs="EPSG:32632").compute(scheduler="sync")
with open(sys.argv[2], "w") as file:
    print(time.process_time() - began, int(heights.count()), float(heights[5, 7]), file=file)
"""


def height(rows, columns):
    return np.round(1000 + 90 * np.sin(rows / 70) + 60 * np.cos(columns / 110), 2)


def write_shuffled(path, points):
    """A square of 1 m cells, as surveys publish them, less the last cells of its last row."""
    side = int(np.ceil(points**0.5))
    order = np.random.default_rng(0).permutation(points)
    with path.open("w") as file:
        for cells in np.array_split(order, points // 100_000):
            rows, columns = np.divmod(cells, side)
            table = np.c_[560_000.5 + columns, 5_179_999.5 - rows, height(rows, columns)]
            file.write("%.2f %.2f %.2f\n" * len(table) % tuple(table.ravel().tolist()))


def main(folder):
    file, result = folder / "shuffled.xyz", folder / "result.txt"
    for points in POINTS:
        write_shuffled(file, points)
        cost = measure(sys.executable, "-c", READ, file, result)
        seconds, count, one_height = map(float, result.read_text().split())
        if count != points or abs(one_height - height(5, 7)) > 1e-3:
            raise RuntimeError("the file was misread")
        print(
            f"{points:>10,} points, {file.stat().st_size / 1e6:.0f} MB: read in {seconds:.2f} CPU "
            f"s, {1e6 * seconds / points:.2f} s a million; the whole process took {cost}"
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
