"""An output folder's life: claimed, filled out of sight, then published with its run.json."""

from __future__ import annotations

import json
import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path, PurePosixPath
from typing import Any

from terrain_sun.base.errors import InputError, OptionError, OutputError, RunError, warn
from terrain_sun.engine.run import OWN_SKY
from terrain_sun.options.functions import all_options
from terrain_sun.options.output import FileOptions

FORMAT_VERSION = 1  # of run.json, and of the state and pieces of an unfinished run
RECORD, REPORT = "run.json", "report.json"
WORK = ".terrain-sun"
SIDECARS = (".aux.xml", ".ovr")  # what GIS programs leave beside a raster and then trust


def write_json(path: Path, content: Any) -> None:
    draft = path.with_name(path.name + ".draft")
    draft.write_text(
        json.dumps(content, indent=1, ensure_ascii=False) + "\n", "utf-8", "backslashreplace"
    )
    draft.replace(path)


def read_json(path: Path) -> dict[str, Any] | None:
    """One of our own JSON files, or None if it is missing or is something else."""
    try:
        content = json.loads(path.read_text(encoding="utf-8"))
        version = int(content["format_version"])
    except (OSError, ValueError, KeyError, TypeError):
        return None
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path} is from a newer terrain-sun (format {version}): upgrade to read it."
        )
    return dict(content)


def read_run(folder: Path) -> dict[str, Any]:
    """The run.json of a finished run."""
    record = read_json(folder / RECORD)
    if record is not None and "maps" in record:
        return record
    if (folder / WORK).is_dir():
        raise InputError(f"{folder} holds an unfinished run: finish it with `resume=True`.")
    raise InputError(
        f"{folder} is not the folder of a run, as it has no {RECORD} with maps: "
        "give the folder that a run wrote."
    )


def _remove(path: Path) -> None:
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)


@contextmanager
def claimed(folder: Path) -> Iterator[None]:
    """Hold a folder against other runs, and name what goes wrong with its disk."""
    from filelock import FileLock, Timeout

    created = not folder.exists()
    lock = FileLock(folder / f"{WORK}.lock")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock.acquire(blocking=False)
    except Timeout:
        raise OutputError(
            f"{folder} is in use by another run: wait for it to end, or choose another folder."
        ) from None
    except OSError as error:
        raise OutputError(
            f"Cannot write in {folder} ({error.strerror}): choose another folder with `output`."
        ) from None
    try:
        yield
    except OSError as error:
        raise RunError(
            f"Writing in {folder} failed ({error.strerror or error}): mend that, then try again. "
            "A run keeps its finished tiles for `resume=True`."
        ) from error
    finally:
        with suppress(OSError):  # before the release, or another run could lock a doomed file
            Path(lock.lock_file).unlink()
        lock.release()
        with suppress(OSError):
            if created:
                folder.rmdir()


def _change(before: dict[str, Any] | None, now: dict[str, Any]) -> str | None:
    """The first difference between two runs' signatures, in words."""
    if before is None:
        return "its maps did not come straight from a run"
    options = all_options()
    for name in [*now, *before]:
        if name == OWN_SKY and name not in before:
            continue  # the first release did not record it
        # An option that did not exist yet was, in effect, at its default.
        default = options[name].default if name in options else None
        was, value = before.get(name, default), now.get(name, default)
        if was != value:
            return f"{name} changed" if " " in name else f"`{name}` was {was} and is now {value}"
    return None


def defaults_of_stored_run(folder: Path) -> dict[str, Any]:
    """Options that a stored run has at a former default. A resumed run must keep those."""
    stored = read_json(folder / WORK / "state.json") or read_json(folder / RECORD) or {}
    signature = stored.get("signature") or {}
    monthly = signature.get("sky") in ("clearness", "sunshine")
    if monthly and signature.get("split") == "collares-pereira-rabl":
        return {"split": "collares-pereira-rabl"}
    return {}


class Folder:
    """Call ``begin``, put whole files under ``ready``, then ``publish``; all while claimed."""

    def __init__(self, path: Path, options: FileOptions, record: str = RECORD) -> None:
        self.path, self._options, self._record = path, options, path / record
        self.work = path.absolute() / (WORK if record == RECORD else f"{WORK}-{Path(record).stem}")
        self.ready = self.work / "ready"
        self.state: dict[str, Any] = {}

    def finished(self, signature: dict[str, Any]) -> dict[str, Any] | None:
        """The record of this very run, if ``resume`` finds it done."""
        if not self._options.resume or (self.work / "state.json").exists():
            return None
        record = read_json(self._record)
        if record is None or "signature" not in record:
            return None
        if not self._options.overwrite:
            self._check_same(record["signature"], signature)
        whole = all((self.path / name).exists() for name in record["files"])
        return record if whole and _change(record["signature"], signature) is None else None

    def begin(self, names: list[str], signature: dict[str, Any] | None, tile: int) -> None:
        """Refuse to replace anything unasked. ``state["tile"]`` is then the tile size to use."""
        state = read_json(self.work / "state.json")
        if state is not None and self._options.resume and signature is not None:
            self._check_same(state["signature"], signature)
            self.state = state
            return
        if not self._options.overwrite:
            if state is not None and any(self.work.glob("*/*")):
                raise OutputError(
                    f"{self.path} holds an unfinished run: go on with `resume=True`, "
                    "or start again with `overwrite=True`."
                )
            for name in [*names, self._record.name]:
                if (self.path / name).exists():
                    raise OutputError(
                        f"{self.path / name} already exists: add `overwrite=True` to replace it, "
                        "or choose another folder with `output`."
                    )
        self.discard()
        self.ready.mkdir(parents=True)
        self.state = {"format_version": FORMAT_VERSION, "signature": signature, "tile": tile}
        self.save()

    def _check_same(self, before: dict[str, Any] | None, now: dict[str, Any]) -> None:
        change = _change(before, now)
        if change is not None:
            raise OptionError(
                f"Cannot resume {self.path}, as {change}: "
                "give the options that it was begun with, "
                "or start again with `overwrite=True` and no `resume`."
            )
        if OWN_SKY in now and OWN_SKY not in (before or {}):
            warn(
                f"{self.path} was begun by a version that kept no record of your sky's function: "
                "if that has changed since, start again with `overwrite=True` and no `resume`."
            )

    def save(self) -> None:
        write_json(self.work / "state.json", self.state)

    def discard(self) -> None:
        (self.work / "state.json").unlink(missing_ok=True)
        shutil.rmtree(self.work, ignore_errors=True)

    def publish(self, record: dict[str, Any] | None = None) -> dict[str, Any]:
        """Move the files to their names. It can be repeated, without a record, after a crash."""
        if record is not None:
            earlier = (read_json(self._record) or {}).get("files", [])
            if self._record.name == RECORD and (report := read_json(self.path / REPORT)):
                earlier += [*report.get("files", []), REPORT]  # it tells of the maps that go
            record = {"format_version": FORMAT_VERSION, **record}
            self.state |= {"record": record, "stale": sorted(set(earlier) - set(record["files"]))}
            self.save()
        record = dict(self.state["record"])
        # Without a run.json, a half-published folder is not taken for a finished one.
        self._record.unlink(missing_ok=True)
        for name in self.state["stale"]:
            self._clear(name)
        for name in record["files"]:
            if (self.ready / name).exists():
                self._clear(name, replacing=True)
                (self.path / name).parent.mkdir(exist_ok=True)
                (self.ready / name).replace(self.path / name)
        write_json(self._record, record)
        self.discard()
        return record

    def _clear(self, name: str, replacing: bool = False) -> None:
        target = self.path / name
        if not PurePosixPath(name).parts or self.path.resolve() not in target.resolve().parents:
            return  # an edited run.json must not lead outside the folder
        for suffix in SIDECARS:
            target.with_name(target.name + suffix).unlink(missing_ok=True)
        if target.suffix == ".zarr" or not (replacing or target.is_dir()):
            _remove(target)
        if target.parent != self.path and not replacing:
            with suppress(OSError):
                target.parent.rmdir()


def spare_inputs(folder: Path, names: Iterable[str], inputs: Iterable[Any]) -> None:
    """Refuse to write over a file that is being read, even with ``overwrite``."""
    read = {Path(one).resolve() for one in inputs if isinstance(one, str | os.PathLike)}
    for name in names:
        try:
            target = (folder / name).resolve()
        except UnicodeEncodeError:
            raise OutputError(
                f"This system's locale cannot spell {str(folder / name)!a}: "
                "start Python with PYTHONUTF8=1."
            ) from None
        if target in read:
            raise OutputError(f"{folder / name} is an input: choose another folder with `output`.")


@contextmanager
def small_results(
    path: Path, name: str, record: dict[str, Any], overwrite: bool, inputs: Iterable[Any] = ()
) -> Iterator[Path]:
    """A hidden folder in which to write ``record["files"]``, to be published if all goes well."""
    spare_inputs(path, record["files"], inputs)
    folder = Folder(path, FileOptions(overwrite=overwrite), name)
    with claimed(path):
        try:
            folder.discard()
            folder.begin(record["files"], None, 0)
            for parent in {(folder.ready / file).parent for file in record["files"]}:
                parent.mkdir(exist_ok=True)
            yield folder.ready
            record |= folder.publish(record)
        finally:
            folder.discard()
