"""Streams maps into a folder: tiles to pieces, pieces to files, files to their names."""

from __future__ import annotations

import json
import shutil
import time
from collections import Counter, defaultdict
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from terrain_sun._version import __version__
from terrain_sun.base.errors import InputError, OptionError, OutputError
from terrain_sun.base.progress import Listener, Progress, counter, size_text
from terrain_sun.engine.scheduling import Runner, runner
from terrain_sun.options.output import FileOptions
from terrain_sun.output import blocks
from terrain_sun.output.folder import Folder, claimed, spare_inputs, write_json
from terrain_sun.output.geotiff import write_geotiff
from terrain_sun.output.pieces import Staged, Store
from terrain_sun.output.products import File, Product
from terrain_sun.output.source import MapSource, Todo, turn
from terrain_sun.output.styles import write_style

_BYTES_PER_VALUE = 3.8  # compressed, with overviews, in mountains; smooth ground needs less
_WORTH_SAYING = 5e8
_TASKS_PER_GRAPH = 20_000  # keeps the graph of a huge run small


@dataclass
class _Writer:
    source: MapSource
    folder: Folder
    files: list[File]
    runner: Runner
    tell: Listener

    @property
    def store(self) -> Store:
        grid = self.source.grid
        return Store(self.folder.work, (grid.height, grid.width), self.folder.state["tile"])

    def _summary(self, file: File) -> Path:
        """Written after the file itself, so it also marks the file as joined."""
        return self.folder.ready / f"{file.path}.json"

    def missing(self) -> Todo:
        store = self.store
        unjoined = [file for file in self.files if not self._summary(file).exists()]
        tasks = sorted({band_group.task for file in unjoined for band_group in file.band_groups})
        begun = {task for task in tasks if (store.folder / str(task)).is_dir()}
        todo = [
            (
                tile,
                [t for t in tasks if not (t in begun and store.has(t, tile))] if begun else tasks,
            )
            for tile in sorted(store.tiles, key=turn)
        ]
        return [(tile, lacking) for tile, lacking in todo if lacking]

    def check_space(self) -> None:
        cells = self.source.grid.height * self.source.grid.width
        sizes = [
            # Half the hours are night, and cost nothing.
            file.bands * cells * _BYTES_PER_VALUE * (0.55 if file.product.period == "hourly" else 1)
            for file in self.files
        ]
        if sum(sizes) > _WORTH_SAYING:
            share = self.source.valid_share()
            sizes = [size * share for size in sizes]
            self.tell(Progress(f"Expecting to write about {size_text(sum(sizes))}."))
        # Files that share their pieces lie beside those until the last of them is joined.
        sharing: dict[int, float] = defaultdict(float)
        for file, size in zip(self.files, sizes, strict=True):
            sharing[file.band_groups[0].task] += size
        held = sum(path.stat().st_size for path in self.folder.work.rglob("*"))
        needed, free = (
            sum(sizes) + max(sharing.values()) - held,
            shutil.disk_usage(self.folder.path).free,
        )
        if needed > free:
            raise OutputError(
                f"The run needs about {size_text(needed)} but {self.folder.path} has "
                f"{size_text(free)} free: choose another disk, fewer periods or layers, a shorter "
                "range with `start` and `end`, or an `area`."
            )

    def compute(self, todo: Todo) -> None:
        tasks = {band_group.task for file in self.files for band_group in file.band_groups}
        total = len(tasks) * len(self.store.tiles)
        done = total - sum(len(lacking) for _, lacking in todo)
        finished = counter(self.tell, "Computing", total, done)
        for part in _portions(todo):
            self.runner.run(*self.source.graph(self.store, part), finished)

    def _join(self, file: File, workers: int) -> None:
        if self._summary(file).exists():
            return
        staged, path = Staged(self.store, file), self.folder.ready / file.path
        path.parent.mkdir(exist_ok=True)
        if path.suffix == ".tif":
            write_geotiff(staged, self.source.grid, path, workers)
        else:
            from terrain_sun.output.cubes import write_cube

            write_cube(staged, self.source.grid, path, workers)
        found = staged.statistics()
        write_json(self._summary(file), found[found[:, 0] > 0].tolist())

    def join(self) -> None:
        """Pieces go as soon as no file needs them, so the disk never holds the whole run twice."""
        users = Counter(band_group.task for file in self.files for band_group in file.band_groups)
        files = sorted(self.files, key=lambda file: (file.band_groups[0].task, -file.bands))
        workers = self.source.workers
        many = len(files) > 8 * workers
        # Two at a time, so that one is copied while the other's overviews are made.
        few = min(workers, 2) if all(file.path.endswith(".tif") for file in files) else 1
        pool = ThreadPoolExecutor(workers if few > 1 and many else few)
        try:
            joined = pool.map(lambda file: self._join(file, 1 if many else workers), files)
            for done, (file, _) in enumerate(zip(files, joined, strict=True), 1):
                users.subtract(band_group.task for band_group in file.band_groups)
                for band_group in file.band_groups:
                    if not users[band_group.task]:
                        shutil.rmtree(self.store.folder / str(band_group.task), ignore_errors=True)
                self.tell(Progress("Writing", done, len(files)))
        finally:
            pool.shutdown(cancel_futures=True)

    def finish(self, product: Product) -> tuple[dict[str, Any], list[str]]:
        """Style a product's files; return its entry for run.json and all their names."""
        files = [file for file in self.files if file.product is product]
        bands = [band for file in files for band in json.loads(self._summary(file).read_bytes())]
        count = sum(band[0] for band in bands)
        entry: dict[str, Any] = {
            "layer": product.layer,
            "period": product.period,
            "units": product.units,
            "files": [file.path for file in files],
            "bands": sum(file.bands for file in files),
            "minimum": min((band[1] for band in bands), default=None),
            "maximum": max((band[2] for band in bands), default=None),
            "mean": sum(band[0] * band[3] for band in bands) / count if count else None,
        }
        names = []
        for file in files:
            names.append(file.path)
            if (self.folder.ready / f"{file.path}.aux.xml").exists():
                names.append(f"{file.path}.aux.xml")
            if file.path.endswith(".tif") and not product.for_report:
                names.append(file.path.removesuffix(".tif") + ".qml")
                write_style(self.folder.ready / names[-1], file, entry["minimum"], entry["maximum"])
        return entry, names


def _portions(todo: Todo) -> Iterator[Todo]:
    step = max(_TASKS_PER_GRAPH // max((len(tasks) + 1 for _, tasks in todo), default=1), 16)
    for begin in range(0, len(todo), step):
        yield todo[begin : begin + step]


def _produce(writer: _Writer, options: FileOptions, began: float) -> dict[str, Any]:
    source, todo = writer.source, writer.missing()
    writer.check_space()
    writer.runner.check_shared([*source.inputs, writer.folder.work])
    marks = [time.perf_counter()]
    writer.compute(todo)
    marks.append(time.perf_counter())
    writer.join()
    finished = {product: writer.finish(product) for product in source.products}
    heights = [entry for product, (entry, _) in finished.items() if product.layer == "elevation"]
    if any(entry["mean"] is None for entry in heights):
        raise InputError("No cell to compute holds a height: check the DEM, `nodata` and `area`.")
    end = time.perf_counter()
    machine = {"workers": source.workers, "scheduler": writer.runner.name}
    return {
        "version": __version__,
        "finished": datetime.now(UTC).isoformat(timespec="seconds"),
        **source.record,
        "options": source.record["options"] | options.record() | machine,
        "clock": source.products[0].clock,
        "timings": {
            "prepare": round(marks[0] - began, 3),
            "compute": round(marks[1] - marks[0], 3),
            "write": round(end - marks[1], 3),
            "total": round(end - began, 3),
        },
        "tiles": {"total": len(writer.store.tiles), "computed": len(todo)},
        "maps": [entry for product, (entry, _) in finished.items() if not product.for_report],
        "report_inputs": [entry for product, (entry, _) in finished.items() if product.for_report],
        "files": [name for _, names in finished.values() for name in names],
    }


def write_maps(
    source: MapSource, path: Path, options: FileOptions, progress: Listener | None, began: float
) -> dict[str, Any]:
    """Returns what run.json holds. ``began`` is a reading of ``time.perf_counter``."""
    if options.resume and source.signature is None:
        raise OptionError("Only maps straight from insolation() can be resumed: leave resume out.")
    tell = progress or (lambda _: None)
    files = [file for product in source.products for file in product.files(options.format)]
    signature = source.signature and json.loads(
        json.dumps(source.signature | {"format": options.format})
    )
    folder = Folder(path, options)
    spare_inputs(path, [file.path for file in files], source.inputs)
    with claimed(path):
        if signature and (record := folder.finished(signature)):
            tell(Progress("This run is already finished."))
            return record
        tile = blocks.count(source.chunk_size) * blocks.BLOCK
        folder.begin([file.path for file in files], signature, tile)
        if "record" in folder.state:
            return folder.publish()
        try:
            with runner(source.scheduler, source.workers) as running:
                record = _produce(_Writer(source, folder, files, running, tell), options, began)
        except (InputError, OptionError, OutputError) as error:
            # Bad data must be mended, which no resume survives; and without a piece none helps.
            fresh = not options.resume and isinstance(error, InputError)
            if fresh or not any(folder.work.glob("*/*")):
                folder.discard()
            raise
        return folder.publish(record | {"signature": signature})
