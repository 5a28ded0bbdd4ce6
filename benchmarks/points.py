"""Time, memory and bytes written for many plots on the Davos DEM.

python benchmarks/points.py [--plots 2000]
"""

import argparse

import numpy as np
import pandas as pd
import rasterio

from common import DAVOS, bench, ours

CASES = {
    "with side files, no charts": ["--no-charts"],
    "without side files": ["--no-side-files"],
    "the same, each with its own panel": ["--no-side-files", "--surface", "fixed"],
}


def plots(count):
    random = np.random.default_rng(0)
    with rasterio.open(DAVOS) as file:
        rows, columns = (random.integers(size // 4, size * 3 // 4, count) for size in file.shape)
        x, y = file.xy(rows, columns)
    panels = {"tilt": random.integers(0, 91, count), "facing": random.integers(0, 360, count)}
    return pd.DataFrame({"plot_id": 1000 + np.arange(count), "x": x, "y": y, **panels})


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--plots", type=int, default=2000)
    count = parser.parse_args().plots
    with bench() as folder:
        plots(count).to_csv(folder / "plots.csv", index=False)
        for number, (name, flags) in enumerate(CASES.items()):
            out = folder / str(number)
            flags = [*flags, "--periods", "annual,monthly", "-o", out]
            cost = ours("points", DAVOS, folder / "plots.csv", *flags)
            megabytes = sum(file.stat().st_size for file in out.rglob("*.*")) / 1e6
            print(f"{count} plots, {name}: {cost}, {megabytes:.1f} MB")


if __name__ == "__main__":
    main()
