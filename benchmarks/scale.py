"""Time per cell and peak memory as DEMs grow; two workers against one; the report.

python benchmarks/scale.py [sparse report workers mirrored metre country]

It takes half an hour, and 12 GB of the temporary folder.
"""

import os
import shutil
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import rasterio
from affine import Affine
from scipy.ndimage import zoom

import terrain_sun as ts
from common import DAVOS, GREECE, bench, fresh_run, median, ours, timed

LIMIT = "--memory", "2GB"


def save(path, heights, like, **changes):
    with rasterio.open(like) as file:
        profile = file.profile | {"height": len(heights), "width": heights.shape[1]} | changes
    layout = {"tiled": True, "blockxsize": 256, "blockysize": 256, "compress": "deflate"}
    with rasterio.open(path, "w", **profile | layout | {"dtype": heights.dtype}) as file:
        file.write(heights, 1)
    return path


def mirrored(folder):
    """The Greek mosaic five times down and twice across."""
    with rasterio.open(GREECE) as file:
        heights = file.read(1)
    wide = np.pad(heights, ((0, 4 * len(heights)), (0, heights.shape[1])), "symmetric")
    return save(folder / "mirrored.tif", wide, GREECE)


def country(folder, size=20_000):
    """Davos mirrored to 600 km a side: four times the heights that the cache can hold."""
    with rasterio.open(DAVOS) as file:
        heights, corner = file.read(1), Affine(30, 0, 200_000, 0, -30, 5_500_000)
    wide = np.pad(heights, [(0, size - count) for count in heights.shape], "symmetric")
    return save(folder / "country.tif", wide, DAVOS, transform=corner)


def one_metre(folder, size):
    """The middle of Davos, smoothly enlarged to cells of 1 m and then roughened."""
    with rasterio.open(DAVOS) as file:
        count, transform = -(-size // 30), file.transform
        top, left = ((n - count) // 2 for n in file.shape)
        coarse = np.float32(file.read(1)[top : top + count, left : left + count])
    heights = zoom(coarse, 30, order=2)[:size, :size]
    heights += 0.1 * np.random.default_rng(0).standard_normal(heights.shape, np.float32)
    corner = transform @ Affine.translation(left, top) @ Affine.scale(1 / 30)
    print(f"1 m cells, {size} a side: relief {np.ptp(heights):.0f} m")
    return save(folder / "metre.tif", heights, DAVOS, transform=corner, nodata=None)


def per_cell(name, dem, cost):
    with rasterio.open(dem) as file:
        cells = file.width * file.height
    print(f"{name}: {cells / 1e6:.0f} M cells, {cost}, {1e6 * cost.seconds / cells:.2f} us a cell")
    return cost.seconds / cells


def greece(folder, *options, workers=2):
    cost = fresh_run(GREECE, folder, *LIMIT, "--workers", workers, *options)
    return per_cell(f"Greece, {workers} worker{'s' * (workers > 1)}", GREECE, cost)


def two_workers(folder):
    """In rounds, since a shared host's speed drifts.

    Two separate runs of one worker, side by side, show the most that the machine has to give.
    """
    gains, ceilings = [], []
    for _ in range(5):
        one = greece(folder, workers=1)
        gains.append(one / greece(folder))
        with ThreadPoolExecutor(2) as pool:
            ceilings.append(one * sum(pool.map(lambda _: 1 / greece(folder, workers=1), "ab")))
    for name, ratios in (("Two workers", gains), ("Two separate runs", ceilings)):
        print(f"{name} against one: {median(ratios):.2f}, of", *(f"{r:.2f}" for r in ratios))


def growth(name, dem, folder, *options):
    """Against the mean of a Greek run before and one after."""
    os.sync()  # what was written before must not hold up these runs
    before = greece(folder, *options)
    own = per_cell(name, dem, fresh_run(dem, folder, *LIMIT, "--workers", 2, *options))
    os.sync()
    small = (before + greece(folder, *options)) / 2
    print(f"{name}: time a cell grows by {own / small - 1:+.0%}")
    dem.unlink()


def report(folder):
    ours("run", GREECE, "-o", folder / "greece")
    cost = ours("report", folder / "greece")
    print(
        f"The Greek report: {cost}, {(folder / 'greece/report.html').stat().st_size / 1e6:.1f} MB"
    )
    shutil.rmtree(folder / "greece")


def sparse(folder):
    """10^10 cells, of which one corner holds Davos."""
    with rasterio.open(DAVOS) as file:
        box = f'xOff="0" yOff="0" xSize="{file.width}" ySize="{file.height}"'
    (folder / "sparse.vrt").write_text(
        '<VRTDataset rasterXSize="100000" rasterYSize="100000"><SRS>EPSG:4326</SRS>'
        "<GeoTransform>0, 0.0003, 0, 60, 0, -0.0003</GeoTransform>"
        '<VRTRasterBand dataType="Float32" band="1"><NoDataValue>-9999</NoDataValue>'
        f"<ComplexSource><SourceFilename>{DAVOS}</SourceFilename><SourceBand>1</SourceBand>"
        f"<SrcRect {box}/><DstRect {box}/></ComplexSource></VRTRasterBand></VRTDataset>"
    )
    for period in ("annual", "hourly"):
        seconds = timed(lambda period=period: ts.insolation(folder / "sparse.vrt", period))
        print(f"10^10 cells, {period}: ts.insolation returns in {seconds:.1f} s")


PARTS = {
    "sparse": sparse,
    "report": report,
    "workers": two_workers,
    "mirrored": lambda folder: growth("Greece, mirrored", mirrored(folder), folder),
    "metre": lambda folder: growth("1 m cells", one_metre(folder, 10_000), folder),
    "country": lambda folder: growth("A country", country(folder), folder, "--periods", "annual"),
}

if __name__ == "__main__":
    with bench() as scratch:
        for part in sys.argv[1:] or PARTS:
            PARTS[part](scratch)
