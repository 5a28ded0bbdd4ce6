"""The cache on disk. A file is there whole or not at all, so processes can share it."""

from __future__ import annotations

import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from urllib.parse import quote, unquote

from terrain_sun.base.downloads.service import Service
from terrain_sun.base.errors import OutputError, warn


def cache_folder() -> Path:
    stated = os.environ.get("TERRAIN_SUN_CACHE", "").strip()
    if stated:
        return Path(stated).expanduser().absolute()
    import platformdirs

    return platformdirs.user_cache_path("terrain-sun", appauthor=False)


def folder_of(service: Service) -> Path:
    """One for each address, so that no server's replies pass for those of another."""
    return cache_folder() / f"{service.name}@{quote(service.address, safe='')}"


def as_cached(service: Service) -> Service:
    """For `offline`: a cache that was filled from one other address still serves, and says so."""
    folders = [one for one in cache_folder().glob(f"{service.name}@http*") if one.is_dir()]
    if len(folders) != 1 or folders[0] == folder_of(service):
        return service
    address = unquote(folders[0].name.partition("@")[2])
    warn(
        f"{service.title} is in the cache only as it came from {address}, so that copy is used: "
        f"set {service.variable} to that address if you mean it."
    )
    return replace(service, fixed_url=address)


@contextmanager
def writing(path: Path, *, overwrite: bool = True) -> Iterator[Path]:
    """A scratch name to write to, which becomes ``path`` if all goes well.

    Without ``overwrite``, a file that another process has put there meanwhile is kept.
    """
    scratch = path.with_name(f".{uuid.uuid4().hex}{path.suffix}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield scratch
        with scratch.open("r+b") as file:
            os.fsync(file.fileno())  # or a power cut could leave the name without the bytes
        if overwrite or not path.exists():
            _publish(scratch, path)
    except OSError as error:
        raise OutputError(
            f"Cannot write to the cache in {path.parent} ({error.strerror or error}): make room "
            "there, or set TERRAIN_SUN_CACHE to another folder."
        ) from None
    finally:
        with suppress(OSError):
            scratch.unlink()


def _publish(scratch: Path, path: Path) -> None:
    try:
        scratch.replace(path)
    except PermissionError:
        # Windows refuses while another process reads its own copy of the same download.
        if not path.exists():
            raise


def save(path: Path, content: bytes) -> None:
    with writing(path) as scratch:
        scratch.write_bytes(content)


def load(path: Path) -> bytes | None:
    try:
        return path.read_bytes()
    except OSError:
        return None
