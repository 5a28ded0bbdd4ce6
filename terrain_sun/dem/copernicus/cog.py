"""One Cloud Optimized GeoTIFF on a server. GDAL decodes it, and the client fetches its bytes.

GDAL could fetch them itself, but it takes a failing server for a missing file, and its settings
for time-outs and caching hold for the whole process.
"""

from __future__ import annotations

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import rasterio
from rasterio.errors import NotGeoreferencedWarning, RasterioError

from terrain_sun.base.downloads.client import Client, is_web_page
from terrain_sun.base.errors import ignoring

_LEAST_RANGE = 1 << 15  # holds all the headers of a tile
_LARGEST_FILE = 100_000_000  # a tile with its overviews is 69 MB if nothing is compressed
_NAME = "tile.tif"


class NoSuchFile(Exception):
    """The server said 404. The text names what was asked for."""


class RemoteFile:
    """Making one fetches the file's first bytes."""

    def __init__(self, client: Client, url: str, what: str) -> None:
        self.client, self._url, self.what = client, url, what
        self.size = 0
        self.failure: BaseException | None = None
        self._head = self._fetch(0, _LEAST_RANGE)
        self._latest = 0, b""
        if self._head[:2] not in (b"II", b"MM"):
            raise client.unusable("a web page" if is_web_page(self._head) else "no GeoTIFF", what)

    def _fetch(self, start: int, count: int) -> bytes:
        headers = {"Range": f"bytes={start}-{start + count - 1}", "Accept-Encoding": "identity"}
        reply = self.client.get(self._url, self.what, _LARGEST_FILE, headers=headers)
        if reply.status == 404 and not self.size:
            raise NoSuchFile(self.what)
        if reply.status == 200:  # a plain server, which knows no ranges and sends it all
            self._head, self.size = reply.body, len(reply.body)
            return reply.body[start:]
        if reply.status != 206:
            raise self.client.unexpected(reply, self.what)
        stated = re.fullmatch(r"bytes (\d+)-\d+/(\d+)", reply.headers.get("Content-Range", ""))
        if not stated or int(stated[1]) != start or self.size not in (0, int(stated[2])):
            raise self.client.unusable("another range of bytes", self.what)
        self.size = int(stated[2])
        if len(reply.body) < min(count, self.size - start):
            raise self.client.unusable("a reply that was cut short", self.what)
        return reply.body

    def read(self, start: int, count: int) -> bytes:
        count = min(count, self.size - start)
        if count <= 0:
            return b""
        for first, held in ((0, self._head), self._latest):
            if first <= start and start + count <= first + len(held):
                return held[start - first : start - first + count]
        self._latest = start, self._fetch(start, max(count, _LEAST_RANGE))
        return self._latest[1][:count]

    @contextmanager
    def open(self, overview: int | None = None) -> Iterator[Any]:
        """The file as a rasterio dataset, or one of its overviews."""

        def opener(name: str, mode: str = "rb") -> _Cursor:
            if name != _NAME:  # GDAL looks for files beside it
                raise FileNotFoundError(name)
            return _Cursor(self)

        level = {} if overview is None else {"overview_level": overview}
        try:
            with (
                ignoring(NotGeoreferencedWarning),
                rasterio.open(_NAME, driver="GTiff", opener=opener, **level) as dataset,
            ):
                yield dataset
        except RasterioError:
            damaged = self.client.unusable("a file that is damaged or cut short", self.what)
            raise self.failure or damaged from None
        if self.failure is not None:
            raise self.failure


class _Cursor(io.BytesIO):
    """What GDAL reads from. Of BytesIO it uses only the position."""

    def __init__(self, file: RemoteFile) -> None:
        super().__init__()
        self._file = file

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        origin = {io.SEEK_SET: 0, io.SEEK_CUR: self.tell(), io.SEEK_END: self._file.size}[whence]
        return super().seek(origin + offset)

    def read(self, size: int | None = -1) -> bytes:
        file = self._file
        if file.failure is not None:
            return b""
        try:
            content = file.read(self.tell(), file.size if size is None or size < 0 else size)
        except BaseException as error:  # none can pass through GDAL, so it is raised afterwards
            file.failure = error
            return b""
        self.seek(len(content), io.SEEK_CUR)
        return content
