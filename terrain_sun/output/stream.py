"""Streams maps into a folder: tiles to pieces, pieces to files, files to their names."""

from __future__ import annotations

import json
import shutil
import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from terrain_sun._version import __version__
from terrain_sun.base.errors import InputError, OptionError, OutputError
from terrain_sun.base.progress import Listener, Progress, counter
from terrain_sun.engine.scheduling import Runner, runner
from terrain_sun.options.output import FileOptions
from terrain_sun.output import blocks, tiff
from terrain_sun.output.folder import Folder, claimed, spare_inputs, write_json
from terrain_sun.output.geotiff import write_geotiff
from terrain_sun.output.pieces import FileBlocks, PieceFolder, Statistics
from terrain_sun.output.products import File, Product
from terrain_sun.output.source import MapSource, MissingPieces, tile_order
from terrain_sun.output.space import check_space
from terrain_sun.output.styles import write_style

_TASKS_PER_GRAPH = 20_000  # keeps the graph of a huge run small
_FEWEST_TILES_PER_GRAPH = 16  # so that the workers have tiles to share
_MANY_FILES_PER_WORKER = 8  # from here on, a worker for each file keeps them all busy


@dataclass
class _Writer:
    source: MapSource
    folder: Folder
    files: list[File]
    runner: Runner
    tell: Listener

    @property
    def pieces(self) -> PieceFolder:
        shape = self.source.grid.window.shape
        return PieceFolder(self.folder.work, shape, self.folder.state["tile"])

    def _statistics_path(self, file: File) -> Path:
        """Written after the file itself, so it also marks the file as joined."""
        return self.folder.ready / f"{file.path}.json"

    def missing(self) -> MissingPieces:
        pieces = self.pieces
        unjoined = [file for file in self.files if not self._statistics_path(file).exists()]
        tasks = sorted(set(_tasks_of(unjoined)))
        begun = {task for task in tasks if (pieces.folder / str(task)).is_dir()}
        missing = []
        for tile in sorted(pieces.tiles, key=tile_order):
            done = {task for task in begun if pieces.has(task, tile)}
            # Untouched tiles share one list, as a huge run has very many.
            lacking = [task for task in tasks if task not in done] if done else tasks
            if lacking:
                missing.append((tile, lacking))
        return missing

    def compute(self, missing: MissingPieces) -> None:
        total = len(set(_tasks_of(self.files))) * len(self.pieces.tiles)
        done = total - sum(len(tasks) for _, tasks in missing)
        count_one = counter(self.tell, "Computing", total, done)
        for portion in _portions(missing):
            graph, keys = self.source.graph(self.pieces, portion)
            self.runner.run(graph, keys, count_one)

    def _join_file(self, file: File, workers: int) -> None:
        if self._statistics_path(file).exists():
            return
        file_blocks, path = FileBlocks(self.pieces, file), self.folder.ready / file.path
        path.parent.mkdir(exist_ok=True)
        if file.is_geotiff:
            write_geotiff(file_blocks, self.source.grid, path, workers)
        else:
            from terrain_sun.output.cubes import write_cube

            write_cube(file_blocks, self.source.grid, path, workers, self.source.record["options"])
        with_values = [band for band in file_blocks.statistics() if band.cells]
        write_json(self._statistics_path(file), with_values)

    def _share_workers(self) -> tuple[int, int]:
        """How many files are joined at once, and how many workers each of them gets."""
        workers = self.source.workers
        if not all(file.is_geotiff for file in self.files):
            return 1, workers
        if len(self.files) > _MANY_FILES_PER_WORKER * workers:
            return workers, 1
        # Two at a time, so that one is copied while the other's overviews are made.
        return min(workers, 2), workers

    def join(self) -> None:
        """Pieces go as soon as no file needs them, so the disk never holds the whole run twice."""
        files_waiting = Counter(_tasks_of(self.files))
        files = sorted(self.files, key=lambda file: (file.band_groups[0].task, -file.bands))
        files_at_once, workers_each = self._share_workers()
        pool = ThreadPoolExecutor(files_at_once)
        try:
            joins = [pool.submit(self._join_file, file, workers_each) for file in files]
            for done, (file, join) in enumerate(zip(files, joins, strict=True), 1):
                join.result()
                for task in _tasks_of([file]):
                    files_waiting[task] -= 1
                    if not files_waiting[task]:
                        shutil.rmtree(self.pieces.folder / str(task), ignore_errors=True)
                self.tell(Progress("Writing", done, len(files)))
        finally:
            pool.shutdown(cancel_futures=True)

    def _files_of(self, product: Product) -> list[File]:
        return [file for file in self.files if file.product is product]

    def entry(self, product: Product) -> dict[str, Any]:
        """What run.json says of a product whose files are joined."""
        files, bands = self._files_of(product), []
        for file in files:
            stored = json.loads(self._statistics_path(file).read_bytes())
            bands += [Statistics(*band) for band in stored]
        cells = sum(band.cells for band in bands)
        return {
            "layer": product.layer,
            "period": product.period,
            "units": product.units,
            "files": [file.path for file in files],
            "bands": sum(file.bands for file in files),
            "minimum": min((band.minimum for band in bands), default=None),
            "maximum": max((band.maximum for band in bands), default=None),
            "mean": sum(band.cells * band.mean for band in bands) / cells if cells else None,
        }

    def add_styles(self, product: Product, entry: dict[str, Any]) -> list[str]:
        """Returns the names of the product's files, and of all that stand beside them."""
        names = []
        for file in self._files_of(product):
            names.append(file.path)
            for companion in (f"{file.path}.aux.xml", f"{file.path}.vrt"):
                if (self.folder.ready / companion).exists():
                    names.append(companion)
            if file.is_geotiff and not product.for_report:
                style = file.path.removesuffix(".tif") + ".qml"
                write_style(self.folder.ready / style, file, entry["minimum"], entry["maximum"])
                names.append(style)
        return names


def _tasks_of(files: list[File]) -> list[int]:
    return [group.task for file in files for group in file.band_groups]


def _portions(missing: MissingPieces) -> Iterator[MissingPieces]:
    """As many tiles at a time as fit in one graph. Each has a survey besides its tasks."""
    tasks_per_tile = 1 + max((len(tasks) for _, tasks in missing), default=0)
    step = max(_TASKS_PER_GRAPH // tasks_per_tile, _FEWEST_TILES_PER_GRAPH)
    for first in range(0, len(missing), step):
        yield missing[first : first + step]


def _produce(writer: _Writer, options: FileOptions, began: float) -> dict[str, Any]:
    """Make every file in the hidden folder, and return what run.json will hold."""
    source = writer.source
    check_space(source, writer.files, writer.folder, writer.tell)  # before its tiles are listed
    missing = writer.missing()
    writer.runner.check_shared([*source.inputs, writer.folder.work])
    prepared = time.perf_counter()
    writer.compute(missing)
    computed = time.perf_counter()
    writer.join()
    maps: list[dict[str, Any]] = []
    report_inputs: list[dict[str, Any]] = []
    names = []
    for product in source.products:
        entry = writer.entry(product)
        if product.layer == "elevation" and entry["mean"] is None:
            raise InputError(
                "No cell to compute holds a height: check the DEM, `nodata` and `area`."
            )
        names += writer.add_styles(product, entry)
        if product.for_report:
            report_inputs.append(entry)
        else:
            maps.append(entry)
    if any(name.endswith(".vrt") for name in names):
        writer.tell(Progress("The grid is rotated: in a GIS, open the .vrt beside each .zarr."))
    written = time.perf_counter()
    machine = {"workers": source.workers, "scheduler": writer.runner.name}
    return {
        "version": __version__,
        "finished": datetime.now(UTC).isoformat(timespec="seconds"),
        **source.record,
        "options": source.record["options"] | options.record() | machine,
        "clock": source.products[0].clock,
        "timings": {
            "prepare": round(prepared - began, 3),
            "compute": round(computed - prepared, 3),
            "write": round(written - computed, 3),
            "total": round(written - began, 3),
        },
        "tiles": {"total": len(writer.pieces.tiles), "computed": len(missing)},
        "maps": maps,
        "report_inputs": report_inputs,
        "files": names,
    }


def _check_bands(files: list[File]) -> None:
    for file in files:
        if file.is_geotiff and file.bands > tiff.MOST_BANDS:
            raise OptionError(
                f"{file.path} would have {file.bands:,} bands, and a GeoTIFF holds at most "
                f"{tiff.MOST_BANDS:,}: use `format='netcdf'`, or write the times in parts."
            )


def write_maps(
    source: MapSource, path: Path, options: FileOptions, progress: Listener | None, began: float
) -> dict[str, Any]:
    """Returns what run.json holds. ``began`` is a reading of ``time.perf_counter``."""
    if options.resume and source.signature is None:
        raise OptionError(
            "Only maps straight from insolation() can be resumed: leave `resume` out."
        )
    tell = progress or (lambda _: None)
    files = [file for product in source.products for file in product.files(options.format)]
    _check_bands(files)
    names = [file.path for file in files]
    signature = None
    if source.signature is not None:
        # Through JSON and back, so that it can be compared with a stored one.
        signature = json.loads(json.dumps(source.signature | {"format": options.format}))
    folder = Folder(path, options)
    spare_inputs(path, names, source.inputs)
    with claimed(path):
        finished = folder.finished(signature) if signature else None
        if finished:
            tell(Progress("This run is already finished."))
            return finished
        tile_size = blocks.count(source.chunk_size) * blocks.BLOCK
        folder.begin(names, signature, tile_size)
        if "record" in folder.state:  # it was stopped while the files went to their names
            return folder.publish()
        try:
            with runner(source.scheduler, source.workers) as running:
                record = _produce(_Writer(source, folder, files, running, tell), options, began)
        except (InputError, OptionError, OutputError) as error:
            # Bad data must be mended, which no resume survives; and without a piece none helps.
            bad_data = isinstance(error, InputError) and not options.resume
            if bad_data or not any(folder.work.glob("*/*")):
                folder.discard()
            raise
        return folder.publish(record | {"signature": signature})
