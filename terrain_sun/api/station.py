"""A station's record, checked and summed up."""

from __future__ import annotations

from terrain_sun.analysis.station.climate import StationAnalysis, analyse
from terrain_sun.api.keywords import known_keywords, takes_options
from terrain_sun.api.types import Weather
from terrain_sun.options.weather import StationOptions


@takes_options
def analyse_station(file: Weather, **options: object) -> StationAnalysis:
    """Read a station's record, check it and sum it up: the twin of ``terrain-sun station``.

    Parameters
    ----------
    file : Weather
        A file in any of the formats that the manual lists, or a DataFrame with its stamps as the
        index.
    **options

    Returns
    -------
    StationAnalysis
        Hourly, daily and monthly sums [kWh/m2], the mean year and what the checks found. Its
        ``write`` method saves them.

    Examples
    --------
    >>> from importlib.resources import files
    >>> import terrain_sun as ts
    >>> greensboro = ts.analyse_station(str(files("pvlib") / "data" / "723170TYA.CSV"))
    >>> round(greensboro.monthly["ghi_kwh_m2"].sum()), round(greensboro.clearness, 2)
    (1566, 0.52)
    """
    keywords = known_keywords(analyse_station, options)
    reading = StationOptions.from_keywords(keywords)
    return analyse(file, reading, keywords.get("lat"), keywords.get("lon"))
