"""Where the sun stands."""

from __future__ import annotations

from typing import TYPE_CHECKING

from terrain_sun.api.keywords import known_keywords, takes_options
from terrain_sun.api.types import Instants
from terrain_sun.base.errors import OptionError
from terrain_sun.options.checks import number
from terrain_sun.options.sun import SunOptions

if TYPE_CHECKING:
    import xarray as xr


@takes_options
def sun_position(when: Instants, lon: float, lat: float, **options: object) -> xr.Dataset:
    """Where the sun stands at a place, at one time or at many.

    Parameters
    ----------
    when : Instants
        A datetime, ISO text, or a list or an index of them. Times without an offset are read on
        the clock `tz`.
    lon, lat : float
        The place, in degrees. East and north are positive.
    **options

    Returns
    -------
    xarray.Dataset
        ``elevation``, ``azimuth`` (clockwise from true north), ``declination`` and ``hour_angle``
        in degrees, ``solar_time`` in hours and ``equation_of_time`` in minutes. ``time`` holds the
        times as they were written, without their zone. ``time_utc`` and ``time_local`` hold the
        same instants in UTC and in your zone, which is `tz` or else the times' own. Readings of
        solar time have neither.

    Examples
    --------
    >>> import terrain_sun as ts
    >>> sun = ts.sun_position("2022-06-21T13:30", 23.73, 37.98, tz="Europe/Athens")
    >>> round(float(sun.elevation), 1), round(float(sun.azimuth))
    (75.4, 183)
    """
    from terrain_sun.sun.position import position_dataset

    keywords = known_keywords(sun_position, options)
    lon, lat = number(lon, "lon", -360, 360), number(lat, "lat", -360, 360)
    if abs(lat) > 90:
        raise OptionError(
            f"There is no place at {lon:g}, {lat:g}: give the longitude first, in degrees."
        )
    model = SunOptions.from_keywords(keywords).sun_model
    return position_dataset(when, lon, lat, keywords.get("tz"), model)
