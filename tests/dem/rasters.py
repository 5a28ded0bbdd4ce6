"""Small rasters made for the tests of the input layer."""

import numpy as np
import rasterio
from affine import Affine

from terrain_sun.dem.source import open_source
from terrain_sun.options.dem import InputOptions

UTM = "EPSG:32632"
PLACE = Affine(30, 0, 500_000, 0, -30, 5_200_000)


def hills(height=40, width=50, relief=200.0, seed=0):
    """Smooth ground about 1000 m high, in whole metres, with no symmetry."""
    rng = np.random.default_rng(seed)
    rows, columns = np.mgrid[:height, :width]
    waves = rng.uniform(-0.3, 0.3, (6, 3))
    ground = sum(np.sin(a * rows + b * columns + 20 * c) for a, b, c in waves)
    return np.round(1000 + relief * ground / 4).astype(np.float32)


def write(path, values, transform=PLACE, crs=UTM, driver="GTiff", mask=None, about=(), **profile):
    """``about`` sets properties of the dataset, such as ``units`` and ``scales``."""
    bands = values.reshape(-1, *values.shape[-2:])
    count, height, width = bands.shape
    with rasterio.open(
        path, "w", driver, width, height, count, crs, transform, bands.dtype, **profile
    ) as file:
        file.write(bands)
        if mask is not None:
            file.write_mask(mask)
        for name, value in dict(about).items():
            setattr(file, name, value)
    return path


def opened(dem, **options):
    return open_source(dem, InputOptions(**options))


def heights(dem, **options):
    source = opened(dem, **options)
    return source.read(source.grid.window)


def sparse_vrt(path, size, tile, at=0):
    """A raster of ``size`` x ``size`` cells of 1 m that is void but for one 40 x 50 tile."""
    path.write_text(
        f'<VRTDataset rasterXSize="{size}" rasterYSize="{size}"><SRS>{UTM}</SRS>'
        "<GeoTransform>400000, 1, 0, 5200000, 0, -1</GeoTransform>"
        '<VRTRasterBand dataType="Float32" band="1"><NoDataValue>-9999</NoDataValue>'
        f"<SimpleSource><SourceFilename>{tile}</SourceFilename><SourceBand>1</SourceBand>"
        '<SrcRect xOff="0" yOff="0" xSize="50" ySize="40"/>'
        f'<DstRect xOff="{at}" yOff="{at}" xSize="50" ySize="40"/>'
        "</SimpleSource></VRTRasterBand></VRTDataset>"
    )
    return path


def xyz(path, values, transform=PLACE):
    """The valid cells as lines of x, y and z, shuffled."""
    rows, columns = np.nonzero(np.isfinite(values))
    points = np.c_[*transform @ (columns + 0.5, rows + 0.5), values[rows, columns]]
    np.savetxt(path, np.random.default_rng(0).permutation(points), "%.10g")
    return path


def halves(folder, suffix=".tif", writer=write, **how):
    """The hills as a western and an eastern tile."""
    folder.mkdir(parents=True, exist_ok=True)
    east = PLACE @ Affine.translation(25, 0)
    return [
        writer(folder / f"west{suffix}", hills()[:, :25], PLACE, **how),
        writer(folder / f"east{suffix}", hills()[:, 25:], east, **how),
    ]
