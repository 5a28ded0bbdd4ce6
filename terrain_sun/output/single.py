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
from terrain_sun.output.pieces import Staged, Store
from terrain_sun.output.products import BandGroup, File, Product
from terrain_sun.output.styles import write_style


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
    band_groups = tuple(BandGroup(band, ()) for band in range(len(bands)))
    product = Product(
        layer, None, bands[layer], "1", clock, band_groups, band_titles=(*bands.values(),)
    )
    file = File(path.name, product, band_groups)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=path.parent, prefix=WORK) as name:
            store = Store(Path(name), grid.window.shape, 512)

            def put(tile: Window) -> None:
                for band, values in enumerate(make(tile)):
                    store.put(band, tile, {layer: values[None]})

            graph = {("tile", k): (partial(put, tile),) for k, tile in enumerate(store.tiles)}
            Runner(workers).run(graph, list(graph), counter(tell, "Computing", len(graph)))
            staged, draft = Staged(store, file), store.folder / path.name
            write_geotiff(staged, grid, draft, workers)
            found = np.nan_to_num(staged.statistics(), posinf=0, neginf=0)
            write_style(draft.with_suffix(".qml"), file, *found[0, 1:3].tolist())
            for suffix in SIDECARS:
                path.with_name(path.name + suffix).unlink(missing_ok=True)
            for made in [made for made in store.folder.iterdir() if made.is_file()]:
                made.replace(path.with_name(made.name))
    except OSError as error:
        raise OutputError(
            f"Cannot write {path} ({error.strerror}): choose another place with `output`."
        ) from None
    return [float(mean) for mean in found[:, 3]]
