"""A weather file that comes packed with gzip or in a zip archive."""

from __future__ import annotations

import gzip
import zipfile
import zlib
from io import BufferedIOBase
from pathlib import Path, PurePosixPath
from typing import IO

from terrain_sun.base.errors import InputError
from terrain_sun.tables.read import listed

_GZIP, _ZIP = b"\x1f\x8b", b"PK\x03\x04"
_MOST_UNPACKED = 2_000_000_000  # bytes
_IN_A_WORKBOOK = {"[Content_Types].xml", "mimetype"}  # Excel's and LibreOffice's are zips too
_NOTES = ("readme", "licen", "metadat")
_DOCUMENTS = (".pdf", ".html", ".htm", ".md", ".xml")


def _first_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(4)
    except OSError:  # find_encoding has the message for this
        return b""


def is_packed(path: Path) -> bool:
    return path.is_file() and _first_bytes(path).startswith((_GZIP, _ZIP))


def _may_be_weather(member: zipfile.ZipInfo) -> bool:
    name = PurePosixPath(member.filename).name.lower()
    return not (member.is_dir() or name.startswith((".", *_NOTES)) or name.endswith(_DOCUMENTS))


def _weather_in(archive: zipfile.ZipFile, name: str) -> str:
    """The DWD packs ``Metadaten`` beside its product, and an EPW comes with design data."""
    if _IN_A_WORKBOOK & set(archive.namelist()):
        raise InputError(f"{name} is a workbook, not text: save its sheet as a CSV.")
    members = [member.filename for member in archive.infolist() if _may_be_weather(member)]
    members = [member for member in members if member.lower().endswith(".epw")] or members
    if len(members) != 1:
        held = f"several files ({listed(members)})" if members else "no weather file"
        raise InputError(f"{name} holds {held}: unpack it, and give the file that you want.")
    return members[0]


def _copy(source: IO[bytes] | BufferedIOBase, target: IO[bytes], name: str) -> None:
    """The bytes are counted as they come, since an archive may understate its size."""
    while block := source.read(1 << 22):
        target.write(block)
        if target.tell() > _MOST_UNPACKED:
            raise InputError(
                f"{name} unpacks to over {_MOST_UNPACKED / 1e9:g} GB: unpack it yourself if that "
                "is right."
            )


def _copy_from_zip(path: Path, target: IO[bytes]) -> None:
    with zipfile.ZipFile(path) as archive:
        member = archive.getinfo(_weather_in(archive, path.name))
        is_encrypted = member.flag_bits & 1
        # Python unpacks the other methods with no limit on the size of one block.
        if is_encrypted or member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError(
                f"{path.name} has a password or an unusual compression: unpack it yourself."
            )
        with archive.open(member) as source:
            _copy(source, target, path.name)


def unpack(path: Path, to: Path) -> None:
    """Write the one weather file in ``path``. No name from an archive is ever used as a path."""
    try:
        with to.open("wb") as target:
            if _first_bytes(path) == _ZIP:
                _copy_from_zip(path, target)
            else:
                with gzip.open(path) as source:
                    _copy(source, target, path.name)
    except (EOFError, gzip.BadGzipFile, zipfile.BadZipFile, zlib.error, NotImplementedError):
        raise InputError(f"{path.name} is cut short or damaged: download it again.") from None
