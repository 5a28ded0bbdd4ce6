"""PVGIS, of the European Commission's Joint Research Centre.

pvlib parses the replies. Its getters are not used, as they keep no reply and bound none in size.
"""

from __future__ import annotations

import io
import json
from collections.abc import Callable, Sequence
from datetime import date

import pandas as pd

from terrain_sun.base.downloads.service import Service
from terrain_sun.weather.services.interface import Content, Place, Request, Unusable, WeatherService


class Pvgis(WeatherService):
    service = Service(
        "pvgis",
        "PVGIS",
        "TERRAIN_SUN_PVGIS_URL",
        "https://re.jrc.ec.europa.eu/api/v5_3",
        waits=(1, 2, 4, 8),  # its 529 asks to repeat the request "after a while"
        pause=0.05,  # it allows 30 calls a second
    )
    spacing = 20_000.0  # between its satellite cells of 5 km and its ERA5 cells of 30 km
    most_places = 25
    years = range(2005, 2024)

    def _query(self, place: Place) -> dict[str, object]:
        # By default PVGIS applies its own horizon, and then the terrain would shade twice.
        return {
            "lat": place.latitude,
            "lon": place.longitude,
            "outputformat": "json",
            "usehorizon": 0,
        }

    def year(self, place: Place, year: int) -> Request:
        level = {"angle": 0, "aspect": 0, "components": 1, "pvcalculation": 0}
        query = self._query(place) | level | {"startyear": year, "endyear": year}
        return Request("/seriescalc", query, range(year, year + 1))

    def mean_year(self, place: Place) -> list[Request]:
        return [Request("/tmy", self._query(place), range(0))]

    def global_radiation(self, content: Content, request: Request) -> pd.Series:
        from pvlib.iotools import read_pvgis_hourly, read_pvgis_tmy

        text = io.StringIO(json.dumps(content))
        if not request.years:
            return read_pvgis_tmy(text, "json", map_variables=True)[0]["ghi"]
        if content["inputs"]["mounting_system"]["fixed"]["slope"]["value"]:
            raise Unusable("the radiation on a tilted plane")
        hours = read_pvgis_hourly(text, "json", map_variables=True)[0]
        return hours.filter(like="poa_").sum(axis=1, min_count=1)

    def joined(self, contents: Sequence[Content], wanted: Callable[[str], bool]) -> Content:
        if "hourly" not in contents[0]["outputs"]:  # a typical year
            return contents[0]
        hours = {hour["time"]: hour for one in contents for hour in one["outputs"]["hourly"]}
        kept = [hours[time] for time in sorted(hours) if wanted(time[:8])]
        return contents[0] | {"outputs": {"hourly": kept}}

    def dataset(self, content: Content) -> str:
        return str(content["inputs"]["meteo_data"]["radiation_db"])

    def credit(self, dataset: str, fetched: date) -> str:
        return f"PVGIS © European Union, 2001-{fetched.year}."

    def doubt(self, content: Content) -> str | None:
        if not content["inputs"]["meteo_data"].get("use_horizon"):
            return None
        return (
            "PVGIS applied its own horizon, though asked not to, so the terrain may shade twice: "
            f"check that {self.service.variable} passes usehorizon=0 on."
        )
