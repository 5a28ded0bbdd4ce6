"""Asks a service, within bounds of size and time, and again while it is busy."""

from __future__ import annotations

import json
import time
from collections.abc import Mapping
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from time import sleep
from typing import Any, NamedTuple

import requests
import urllib3

from terrain_sun._version import __version__
from terrain_sun.base.downloads.service import Service
from terrain_sun.base.downloads.store import as_cached, cache_folder, folder_of
from terrain_sun.base.errors import InputError, RunError
from terrain_sun.base.progress import size_text

_BUSY = (408, 429, 500, 502, 503, 504, 529)  # 529 is PVGIS's word for overloaded
_LONGEST_WAIT = 90  # [s]; of a longer Retry-After the user is told instead
_CHUNK = 1 << 16


class Reply(NamedTuple):
    status: int
    headers: Mapping[str, str]
    body: bytes

    def reason(self) -> str:
        """What a JSON error says, as part of one of our lines."""
        try:
            content = json.loads(self.body)
            said = content.get("message") or content.get("messages") or content["detail"]
        except (ValueError, KeyError, AttributeError):
            return ""
        parts = said if isinstance(said, list) else [said]
        texts = [str(part.get("msg", part) if isinstance(part, dict) else part) for part in parts]
        return " ".join(" ".join(texts).replace("`", "'").split())[:200].rstrip(".")


class _Failure(Exception):
    """No whole reply came. The text says what happened instead."""


class Client:
    """A service as one run reaches it. Threads may share it."""

    def __init__(self, service: Service, offline: bool) -> None:
        self.service = as_cached(service) if offline else service
        self.offline, self.folder = offline, folder_of(self.service)
        self._session = requests.Session()
        self._session.headers["User-Agent"] = f"terrain-sun/{__version__}"
        self._asked_before = False

    def close(self) -> None:
        self._session.close()

    def get(
        self,
        url: str,
        what: str,
        most_bytes: int,
        query: Mapping[str, Any] | None = None,
        headers: Mapping[str, str] | None = None,
    ) -> Reply:
        """A whole reply, of any status but a busy one. ``what`` names it in messages."""
        if self.offline:
            raise InputError(
                f"The cache in {cache_folder()} lacks {what} from {self.service.title} at "
                f"{self.service.address}: run once without `offline=True`."
            )
        if self._asked_before and self.service.pause:
            sleep(self.service.pause)
        self._asked_before = True

        waits, failed_before = list(self.service.waits), False
        while True:
            try:
                reply = self._ask(url, what, most_bytes, query, headers)
            except _Failure as failure:
                # One more try mends a dropped connection. More would multiply the time-out.
                if failed_before:
                    remedy = f"{self._check('the connection')}, and try again"
                    raise self.error(str(failure), what, remedy) from None
                failed_before = True
                sleep(1)
                continue
            if reply.status not in _BUSY:
                return reply
            asked = _retry_after(reply)
            if not waits or asked > _LONGEST_WAIT:
                raise self._busy(reply, what, asked)
            sleep(max(waits.pop(0), asked))

    def _ask(
        self,
        url: str,
        what: str,
        most_bytes: int,
        query: Mapping[str, Any] | None,
        headers: Mapping[str, str] | None,
    ) -> Reply:
        silence, longest = self.service.silence, self.service.longest
        deadline, body = time.monotonic() + longest, bytearray()
        try:
            with self._session.get(
                url, params=query, headers=headers, timeout=silence, stream=True
            ) as response:
                # read1 returns what has come, so a reply that trickles in meets the deadline too.
                while chunk := response.raw.read1(_CHUNK, decode_content=True):
                    body += chunk
                    if len(body) > most_bytes:
                        raise self.unusable(f"over {size_text(most_bytes)}", what)
                    if time.monotonic() > deadline:
                        raise _Failure(f"timed out after {longest:g} s of a slow reply")
                return Reply(response.status_code, response.headers, bytes(body))
        except (requests.Timeout, urllib3.exceptions.TimeoutError):
            raise _Failure(f"timed out after {silence:g} s of silence") from None
        except requests.exceptions.SSLError:
            raise _Failure("showed no trusted certificate") from None
        except requests.RequestException:
            raise _Failure("could not be reached") from None
        except urllib3.exceptions.HTTPError:
            raise _Failure("sent a reply that was cut short") from None

    def _check(self, *things: str) -> str:
        mirror = [self.service.variable] if self.service.is_mirror else []
        return f"check {' and '.join([*mirror, *things])}"

    def _busy(self, reply: Reply, what: str, asked: float) -> RunError:
        state = "held to its rate limit" if reply.status == 429 else "was overloaded or failing"
        when = f"in {asked / 60:.0f} minutes" if asked > _LONGEST_WAIT else "later"
        remedy = f"try again {when}; what has come is kept"
        return self.error(f"{state} (HTTP {reply.status})", what, remedy)

    def error(self, did: str, what: str, remedy: str) -> RunError:
        service = self.service
        return RunError(
            f"{service.title} at {service.address} {did} when asked for {what}: {remedy}."
        )

    def unusable(self, sent: str, what: str) -> RunError:
        """For a reply that is not what was asked for."""
        remedy = f"{self._check('that no proxy or login page is in the way')}, and try again"
        return self.error(f"sent {sent}", what, remedy)

    def unexpected(self, reply: Reply, what: str) -> RunError:
        reason = reply.reason()
        return self.unusable(f"HTTP {reply.status}" + (f" ({reason})" if reason else ""), what)


def is_web_page(body: bytes) -> bool:
    return body.lstrip().startswith(b"<")


def _retry_after(reply: Reply) -> float:
    """The seconds that the server asks us to wait, which it may state as a date."""
    text = reply.headers.get("Retry-After", "").strip()
    if text.isdecimal():
        return float(text)
    try:
        return (parsedate_to_datetime(text) - datetime.now(UTC)).total_seconds()
    except (TypeError, ValueError):
        return 0.0
