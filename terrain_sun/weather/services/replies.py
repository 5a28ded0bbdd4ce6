"""One reply of a weather service: from the cache or else the network, and checked either way."""

from __future__ import annotations

import json
import re
from datetime import UTC, date, datetime
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from terrain_sun.base.downloads import store
from terrain_sun.base.downloads.client import Client, is_web_page
from terrain_sun.base.errors import InputError
from terrain_sun.weather.services.interface import Content, Place, Request, Unusable, WeatherService

_LARGEST_REPLY = 30_000_000  # bytes; a year is under 2 MB
_BAD_INPUT = (400, 422)  # PVGIS's status and POWER's
_ABOUT_THE_PLACE = re.compile(r"\bsea\b|location|coverage|latitude|longitude", re.IGNORECASE)
_YEARLY_MEANS = (20, 450)  # [W/m2]; the dullest and sunniest places on Earth lie well within
_WHOLE = 0.99  # of its hours; a reply with fewer may be completed later


class NotCovered(InputError):
    """The service has no data at a place."""


class Hours(NamedTuple):
    """``known`` are the hours that have radiation."""

    content: Content
    known: pd.DatetimeIndex
    dataset: str
    fetched: date


class Replies:
    """A whole reply is cached at once. The rest waits for ``keep``.

    That is refusals of a place, and replies that end early, as POWER's do for recent months. Of
    these the latter serve only offline.
    """

    def __init__(self, source: WeatherService, client: Client) -> None:
        self._source, self._client = source, client
        self._waiting: dict[Path, bytes] = {}

    def keep(self) -> None:
        """Call it once the replies have proved enough for the run."""
        while self._waiting:
            store.save(*self._waiting.popitem())

    def get(self, place: Place, request: Request) -> Hours:
        stem = f"{place} {request.period}".replace(" ", "_")
        whole, partial, refused = (
            self._client.folder / f"{stem}.{suffix}" for suffix in ("json", "part.json", "refused")
        )
        for path in (whole, partial) if self._client.offline else (whole,):
            hours = self._cached(path, request)
            if hours is not None:
                return hours
        if reason := store.load(refused):
            raise self._not_covered(place, reason.decode("utf-8", "replace"))

        service, what = self._source.service, f"{request.period} at {place}"
        reply = self._client.get(service.url + request.path, what, _LARGEST_REPLY, request.query)
        if reply.status in _BAD_INPUT and (said := reply.reason()):
            if _ABOUT_THE_PLACE.search(said):
                self._waiting[refused] = said.encode()
                raise self._not_covered(place, said)
            raise InputError(
                f'{service.title} refuses {what} ("{said}"): choose a `year` that it has, or '
                "other `weather`."
            )
        if reply.status != 200:
            raise self._client.unexpected(reply, what)
        try:
            hours = self._checked(reply.body, request, datetime.now(UTC).date())
        except Unusable as sent:
            raise self._client.unusable(str(sent), what) from None
        if _is_whole(hours, request):
            store.save(whole, reply.body)
        else:
            self._waiting[partial] = reply.body
        return hours

    def _cached(self, path: Path, request: Request) -> Hours | None:
        try:
            fetched = datetime.fromtimestamp(path.stat().st_mtime, UTC).date()
            return self._checked(path.read_bytes(), request, fetched)
        except (OSError, Unusable):
            return None

    def _checked(self, body: bytes, request: Request, fetched: date) -> Hours:
        if is_web_page(body):
            raise Unusable("a web page in place of JSON")
        try:
            content = json.loads(body)
        except (ValueError, RecursionError):
            raise Unusable("a reply that is cut short, or no JSON") from None
        try:
            radiation = self._source.global_radiation(content, request).astype(float).dropna()
            dataset = self._source.dataset(content)
        except Unusable:
            raise
        except (ValueError, LookupError, TypeError, AttributeError):
            raise Unusable("JSON that holds no hourly radiation") from None
        hours = Hours(content, radiation.index, dataset, fetched)
        if not request.years and not _is_whole(hours, request):
            raise Unusable(f"a reply that is cut short after {len(radiation)} hours")
        low, high = _YEARLY_MEANS
        if _is_whole(hours, request) and not low < radiation.mean() < high:
            raise Unusable(f"an impossible mean radiation of {radiation.mean():.0f} W/m2")
        return hours

    def _not_covered(self, place: Place, said: str) -> NotCovered:
        service = self._source.service
        other = "`weather='nasa-power'`" if service.name == "pvgis" else "a file as `weather`"
        return NotCovered(
            f'{service.title} does not cover {place} ("{said}"): check the position, or give '
            f"{other}."
        )


def _is_whole(hours: Hours, request: Request) -> bool:
    known = hours.known
    if not request.years:
        return len(known) >= request.hours
    known = known[known.year.isin(request.years)]
    if len(known) < _WHOLE * request.hours:
        return False
    return known.max() >= pd.Timestamp(request.years[-1], 12, 31, 23, tz="UTC")
