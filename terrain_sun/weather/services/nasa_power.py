"""NASA POWER's hourly series.

The query and the names are pvlib's. Its getter is not used, as it sets no time-out.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from datetime import UTC, date, datetime

import pandas as pd

from terrain_sun.base.downloads.service import Service
from terrain_sun.weather.services.interface import Content, Place, Request, Unusable, WeatherService

# POWER has no typical year. These are fixed, so that a run can be repeated; it refuses more than
# about five years of JSON at a time.
_CLIMATE = range(2016, 2021), range(2021, 2026)


def _parameter(name: str) -> str:
    from pvlib.iotools.nasa_power import VARIABLE_MAP

    return next(theirs for theirs, ours in VARIABLE_MAP.items() if ours == name)


class NasaPower(WeatherService):
    service = Service(
        "nasa-power",
        "NASA POWER",
        "TERRAIN_SUN_NASA_POWER_URL",
        "https://power.larc.nasa.gov/api/temporal/hourly/point",
        waits=(5, 20, 40),  # together they outlast a limit by the minute
        pause=2,
        silence=60,  # it answers "in under a minute"
    )
    spacing = 100_000.0  # its cells span one degree
    most_places = 16

    def __init__(self) -> None:
        self._today = datetime.now(UTC).date()
        self.years = range(2001, self._today.year + 1)

    def _request(self, place: Place, years: range) -> Request:
        query = {
            "latitude": place.latitude,
            "longitude": place.longitude,
            "start": f"{years[0]}0101",
            "end": f"{min(date(years[-1], 12, 31), self._today):%Y%m%d}",
            "community": "re",
            "parameters": f"{_parameter('ghi')},{_parameter('dhi')}",
            "format": "json",
            "header": True,
            "time-standard": "utc",  # the default is a local time
        }
        return Request("", query, years)

    def year(self, place: Place, year: int) -> Request:
        return self._request(place, range(year, year + 1))

    def mean_year(self, place: Place) -> list[Request]:
        return [self._request(place, years) for years in _CLIMATE]

    def global_radiation(self, content: Content, request: Request) -> pd.Series:
        parameters = content["properties"]["parameter"]
        if _parameter("ghi") not in parameters:
            raise Unusable("a reply without radiation")
        hours = pd.Series(parameters[_parameter("ghi")], dtype=float)
        hours.index = pd.to_datetime(hours.index, format="%Y%m%d%H", utc=True)
        return hours.where(hours != content["header"]["fill_value"])

    def joined(self, contents: Sequence[Content], wanted: Callable[[str], bool]) -> Content:
        parameters = {}
        for name in contents[0]["properties"]["parameter"]:
            hours: dict[str, float] = {}
            for content in contents:
                hours |= content["properties"]["parameter"].get(name, {})
            parameters[name] = {time: hours[time] for time in sorted(hours) if wanted(time[:8])}
        return contents[0] | {"properties": {"parameter": parameters}}

    def dataset(self, content: Content) -> str:
        return f"Hourly {content['header']['api']['version'].removeprefix('v')}"

    def credit(self, dataset: str, fetched: date) -> str:
        return (
            "The data was obtained from the National Aeronautics and Space Administration (NASA) "
            "Langley Research Center (LaRC) Prediction of Worldwide Energy Resource (POWER) "
            "Project funded through the NASA Earth Science/Applied Science Program. The data was "
            f"obtained from the POWER Project's {dataset} version on {fetched:%Y/%m/%d}."
        )
