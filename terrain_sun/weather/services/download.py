"""The weather of a run from a service, as one file for each place, in the service's own format."""

from __future__ import annotations

import json
from collections.abc import Sequence
from contextlib import closing
from datetime import UTC, date, datetime, time, timedelta
from pathlib import Path
from typing import NamedTuple

import numpy as np

from terrain_sun.base.downloads.client import Client
from terrain_sun.base.downloads.progress import download_counter
from terrain_sun.base.downloads.service import Credit
from terrain_sun.base.errors import InputError, warn
from terrain_sun.sun.ephemeris import sun_at
from terrain_sun.sun.timeline import Timeline
from terrain_sun.weather.services.interface import Place, Request, WeatherService
from terrain_sun.weather.services.nasa_power import NasaPower
from terrain_sun.weather.services.pvgis import Pvgis
from terrain_sun.weather.services.replies import Hours, NotCovered, Replies

SERVICES: dict[str, type[WeatherService]] = {"pvgis": Pvgis, "nasa-power": NasaPower}

_TWILIGHT = -2.0  # [degrees]; the sun rises sooner on the DEM's east side than at the place


class Downloaded(NamedTuple):
    files: list[Path]
    credit: Credit


def download_weather(
    source: WeatherService, places: Sequence[Place], timeline: Timeline, offline: bool, into: Path
) -> Downloaded:
    """A place that the service does not cover is left out, if there are others."""
    _check_years(source, timeline)
    requests = {place: _requests(source, place, timeline) for place in places}
    text = f"Downloading from {source.service.title}"
    done = download_counter(text, sum(map(len, requests.values())))
    files, refusals, datasets, fetched, doubts = [], [], set(), [], set()
    with closing(Client(source.service, offline)) as client:
        replies = Replies(source, client)
        for place in places:
            parts = []
            try:
                for request in requests[place]:
                    parts.append(replies.get(place, request))
                    done()
            except NotCovered as refusal:
                refusals.append(refusal)
                continue
            _check_days(source, place, parts, timeline)
            files.append(_write(source, place, parts, timeline, into))
            datasets |= {part.dataset for part in parts}
            fetched += [part.fetched for part in parts]
            doubts |= {source.doubt(part.content) for part in parts}
        if not files:
            raise refusals[0]
        replies.keep()

    for doubt in filter(None, doubts):
        warn(doubt)
    if refusals:
        warn(f"{len(refusals)} of {len(places)} places are left out. {refusals[0]}")
    dataset = " and ".join(sorted(datasets))
    where = f"at {places[0]}" if len(places) == 1 else f"at {len(files)} places"
    data = f"{source.service.title} ({dataset}), {_period(source, places[0], timeline)}, {where}"
    return Downloaded(files, client.service.credit(data, source.credit(dataset, max(fetched))))


def _check_years(source: WeatherService, timeline: Timeline) -> None:
    """A year after the documented ones is still asked for, as services grow."""
    if timeline.mean_year:
        return
    if timeline.first.year < source.years[0] or timeline.last > datetime.now(UTC).date():
        raise InputError(
            f"{source.service.title} has data from {source.years[0]} to {source.years[-1]}, and "
            f"none for all of {timeline.first} to {timeline.last}: choose another `year`, or "
            "`start` and `end`."
        )


def _requests(source: WeatherService, place: Place, timeline: Timeline) -> list[Request]:
    """A local day begins or ends in another year of UTC. That is fetched if the sun is up."""
    if timeline.mean_year:
        return source.mean_year(place)
    years = list(range(timeline.first.year, timeline.last.year + 1))
    start, end = (
        _utc(timeline, day, place) for day in (timeline.first, timeline.last + timedelta(1))
    )
    margins = {
        years[0] - 1: (start, _new_year(years[0])),
        years[-1] + 1: (_new_year(years[-1] + 1), end),
    }
    for year, (since, until) in margins.items():
        instants = np.arange(since, until, 300.0)
        if year in source.years and instants.size:
            elevation = sun_at(instants, place.longitude, place.latitude)[0]
            years += [year] if elevation.max() > _TWILIGHT else []
    return [source.year(place, year) for year in years]


def _new_year(year: int) -> float:
    return datetime(year, 1, 1, tzinfo=UTC).timestamp()


def _utc(timeline: Timeline, day: date, place: Place) -> float:
    """When a day begins on the run's clock."""
    reading = datetime.combine(day, time(), timeline.clock.zone or UTC).timestamp()
    return float(timeline.clock.to_utc(np.array([reading]), place.longitude)[0])


def _check_days(
    source: WeatherService, place: Place, parts: list[Hours], timeline: Timeline
) -> None:
    """Gaps within a reply are filled as a station's are. Missing months are not."""
    known = {day for part in parts for day in part.known.normalize().unique().date}
    if timeline.mean_year:
        dates = {(day.month, day.day) for day in known}
        covered = all((day.month, day.day) in dates for day in timeline.days)
    else:
        months = {(day.year, day.month) for day in known}
        covered = all((day.year, day.month) in months for day in timeline.days)
        covered = covered and min(known) <= timeline.first and timeline.last <= max(known)
    if not covered:
        span = f"radiation only from {min(known)} to {max(known)}" if known else "no radiation"
        raise InputError(
            f"{source.service.title} sent {span} at {place}, so its reply is cut short or the "
            "data are not out yet: try again later, or give a `start` and `end` that it covers."
        )


def _write(
    source: WeatherService, place: Place, parts: list[Hours], timeline: Timeline, folder: Path
) -> Path:
    first, last = f"{timeline.first.year - 1}1231", f"{timeline.last.year + 1}0101"
    content = source.joined(
        [part.content for part in parts], lambda day: timeline.mean_year or first <= day <= last
    )
    path = folder / f"{source.service.name} {place}.json".replace(" ", "_")
    path.write_text(json.dumps(content), encoding="utf-8")
    return path


def _period(source: WeatherService, place: Place, timeline: Timeline) -> str:
    if not timeline.mean_year:
        return f"{timeline.first} to {timeline.last}"
    years = [year for request in source.mean_year(place) for year in request.years]
    return f"the mean of {years[0]} to {years[-1]}" if years else "a typical year"
