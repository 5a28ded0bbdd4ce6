"""Unpacks zip and tar archives, within limits, and never outside the folder that it is given."""

from __future__ import annotations

import bz2
import gzip
import lzma
import os
import posixpath
import re
import shutil
import tarfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from errno import EDQUOT, ENOSPC
from pathlib import Path
from typing import IO, Any

from terrain_sun.base.errors import InputError
from terrain_sun.dem.files.opening import TAR_SUFFIXES, is_archive
from terrain_sun.dem.rasters.band import reason

ALWAYS_ALLOWED_BYTES = 10**9
MOST_GROWTH = 200  # times the archive's own size, where that allows more
MOST_FILES = 100_000
_DEEPEST = 3  # archives within archives
_PORTION = 1 << 20
_DECOMPRESSORS: dict[bytes, Any] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_BROKEN = (
    EOFError,
    OSError,
    ValueError,
    lzma.LZMAError,
    tarfile.TarError,
    zipfile.BadZipFile,
    zlib.error,
)


@contextmanager
def _failing_clearly(name: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except RuntimeError as error:  # a password, or a method that Python lacks
        raise InputError(f"Cannot unpack {name} ({reason(error)}): unpack it yourself.") from None
    except _BROKEN as error:
        remedy = "it is cut short or corrupt, so fetch it again"
        if isinstance(error, OSError) and error.errno in (ENOSPC, EDQUOT):
            remedy = "make room in the temporary folder, or set TMPDIR to another"
        raise InputError(f"Cannot unpack {name} ({reason(error)}): {remedy}.") from None


def _inside(member: str, name: str) -> str:
    """A member's path, with forward slashes, if it stays inside its archive."""
    path = posixpath.normpath(member.replace("\\", "/"))
    if path.startswith("/") or path.split("/")[0] == ".." or re.search(r"(^|/)[A-Za-z]:", path):
        raise InputError(
            f"{name} names a path outside itself, {member[:60]!r}, and is not unpacked: fetch it "
            "from a source that you trust."
        )
    return path


def zip_members(path: str) -> list[str]:
    """The files in a zip archive, which must be whole and stay inside itself."""
    name = Path(path).name
    with _failing_clearly(name), zipfile.ZipFile(path) as archive:
        members = archive.namelist()
    for member in members:
        _inside(member, name)
    return [member for member in members if not member.endswith("/")]


def unpack(path: str, folder: Path) -> None:
    """An archive inside the archive becomes a folder of the same name."""
    _Unpacker(Path(path), folder).unpack(Path(path), folder, depth=1)


class _Unpacker:
    """Counts all that one archive, and those inside it, unpack to."""

    def __init__(self, archive: Path, folder: Path) -> None:
        self.name = archive.name
        self.limit = max(ALWAYS_ALLOWED_BYTES, MOST_GROWTH * archive.stat().st_size)
        self.free = shutil.disk_usage(folder).free
        self.bytes = self.files = 0

    def unpack(self, archive: Path, folder: Path, depth: int, kind: str | None = None) -> None:
        name = kind or archive.name
        if depth > _DEEPEST:
            raise InputError(
                f"{self.name} has archives within archives beyond the limit of {_DEEPEST} deep: "
                "unpack it yourself."
            )
        with _failing_clearly(name if depth == 1 else f"{name} in {self.name}"):
            if name.lower().endswith(".zip"):
                self._zip(archive, folder)
            elif name.lower().endswith(TAR_SUFFIXES):
                self._tar(archive, folder)
            else:
                with _decompressed(archive) as stream:
                    self._count(files=1)
                    self._write(stream, folder / Path(name).stem, counted=False)
            for inner in sorted(folder.rglob("*")):
                if is_archive(inner) and inner.is_file() and not inner.name.startswith("."):
                    packed = inner.replace(inner.with_name(f".{depth}-{inner.name}"))
                    inner.mkdir()
                    self.unpack(packed, inner, depth + 1, inner.name)
                    packed.unlink()

    def _count(self, size: int = 0, files: int = 0) -> None:
        self.bytes += size
        self.files += files
        if self.files > MOST_FILES:
            excess = f"the limit of {MOST_FILES:,} files"
        elif self.bytes > self.limit:
            excess = f"the limit of {self.limit / 1e9:.3g} GB for an archive of its size"
        elif self.bytes > 0.9 * self.free:
            excess = f"the {self.free / 1e9:.3g} GB that are free in the temporary folder"
        else:
            return
        raise InputError(
            f"{self.name} unpacks to more than {excess}: if you trust it, unpack it yourself."
        )

    def _write(self, stream: IO[bytes], target: Path, counted: bool = True) -> None:
        target.parent.mkdir(parents=True, exist_ok=True)
        with target.open("wb") as file:
            while data := stream.read(_PORTION):
                if not counted:
                    self._count(len(data))
                file.write(data)

    def _zip(self, path: Path, folder: Path) -> None:
        """zipfile reads no more of a member than its stated size. A link becomes a plain file."""
        with zipfile.ZipFile(path) as archive:
            members = archive.infolist()
            targets = [folder / _inside(member.filename, self.name) for member in members]
            self._count(sum(member.file_size for member in members), len(members))
            for member, target in zip(members, targets, strict=True):
                if not member.filename.endswith(("/", "\\")):
                    with archive.open(member) as stream:
                        self._write(stream, target)

    def _tar(self, path: Path, folder: Path) -> None:
        """A link becomes a copy, so that nothing in the folder leads out of it."""
        links = {}
        with _decompressed(path) as stream, tarfile.open(fileobj=stream, mode="r:") as archive:
            for member in archive:
                inside = _inside(member.name, self.name)
                self._count(max(member.size, 0), files=1)
                if member.issym() or member.islnk():
                    start = posixpath.dirname(inside) if member.issym() else ""
                    links[inside] = _inside(posixpath.join(start, member.linkname), self.name)
                elif member.isfile():
                    cells = archive.extractfile(member)
                    assert cells is not None
                    self._write(cells, folder / inside)
            # tarfile takes a cut between two members for the end, which is a block of zeros.
            stream.seek(archive.offset)
            if stream.read(tarfile.BLOCKSIZE) != bytes(tarfile.BLOCKSIZE):
                raise EOFError("it has no end mark")
            while padding := stream.read(_PORTION):  # the checksum comes last
                self._count(len(padding))
        for link, original in links.items():
            if os.path.isfile(folder / original) and link != original:  # noqa: PTH113
                with (folder / original).open("rb") as stream:
                    self._write(stream, folder / link, counted=False)


def _decompressed(path: Path) -> Any:
    """By its first bytes, as browsers unpack some downloads and keep their names."""
    with path.open("rb") as file:
        start = file.read(6)
    for magic, open_compressed in _DECOMPRESSORS.items():
        if start.startswith(magic):
            return open_compressed(path)
    return path.open("rb")
