"""One styled GeoTIFF of maps without units or a time axis, made tile by tile."""

from __future__ import annotations

import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from dask.system import CPU_COUNT

from terrain_sun.base.errors import OutputError
from terrain_sun.base.progress import Listener, counter
from terrain_sun.dem.grid import Grid, Window
from terrain_sun.engine.scheduling import Runner
from terrain_sun.output.folder import SIDECARS, WORK
from terrain_sun.output.geotiff import write_geotiff
from terrain_sun.output.pieces import FileBlocks, PieceFolder
from terrain_sun.output.products import BandGroup, File, Product
from terrain_sun.output.styles import write_style

_TILE_SIZE = 512


def write_map(
    path: Path,
    grid: Grid,
    bands: dict[str, str],
    clock: str,
    make: Callable[[Window], np.ndarray],
    workers: int | None,
    tell: Listener,
) -> list[float]:
    """``make`` gives all ``bands`` (layer: description) of a tile. Returns their means."""
    layer, workers = next(iter(bands)), workers or CPU_COUNT
    groups = tuple(BandGroup(band, ()) for band in range(len(bands)))
    titles = tuple(bands.values())
    product = Product(layer, None, titles[0], "1", clock, groups, band_titles=titles)
    file = File(path.name, product, groups)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=path.parent, prefix=WORK) as scratch:
            pieces = PieceFolder(Path(scratch), grid.window.shape, _TILE_SIZE)

            def put(tile: Window) -> None:
                for band, values in enumerate(make(tile)):
                    pieces.put(band, tile, {layer: values[None]})

            graph = {("tile", k): (partial(put, tile),) for k, tile in enumerate(pieces.tiles)}
            Runner(workers).run(graph, list(graph), counter(tell, "Computing", len(graph)))
            file_blocks, draft = FileBlocks(pieces, file), pieces.folder / path.name
            write_geotiff(file_blocks, grid, draft, workers)
            statistics = file_blocks.statistics()
            shown = statistics[0]
            low, high = (shown.minimum, shown.maximum) if shown.cells else (None, None)
            write_style(draft.with_suffix(".qml"), file, low, high)
            _publish(pieces.folder, path)
    except OSError as error:
        raise OutputError(
            f"Cannot write {path} ({error.strerror}): choose another place with `output`."
        ) from None
    return [band.mean for band in statistics]


def _publish(scratch: Path, path: Path) -> None:
    """Move the map to ``path``, and its style and any other file of its own beside it."""
    for suffix in SIDECARS:
        path.with_name(path.name + suffix).unlink(missing_ok=True)
    for made in list(scratch.iterdir()):
        if made.is_file():
            made.replace(path.with_name(made.name))
