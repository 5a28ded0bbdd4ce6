"""What a sky is: sun, time and place in; direct-normal and diffuse-horizontal irradiance out."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np


@dataclass(frozen=True)
class Conditions:
    """The sun at many instants, seen from one place. It is above 0 degrees at all of them.

    A sky's function is given these. The arrays have a value for each instant.

    Attributes
    ----------
    time : numpy.ndarray
        UTC, as ``datetime64[ms]``.
    sun_elevation, sun_azimuth : numpy.ndarray
        Geometric, in degrees. The azimuth runs clockwise from true north.
    extraterrestrial : numpy.ndarray
        Irradiance normal to the sun above the atmosphere [W/m2].
    latitude, longitude : float
        Degrees, north and east positive. The longitude lies from -180 to 180.
    altitude : float
        The height of the ground above the sea [m].
    cos_zenith, local_time, day_of_year : numpy.ndarray
        Worked out from the others. The last two are in mean solar time.

    Examples
    --------
    >>> import numpy as np
    >>> import terrain_sun as ts
    >>> noon = np.array(["2022-03-21T12:00"], "datetime64[ms]")
    >>> at = ts.Conditions(noon, np.array([30.0]), np.array([180.0]), np.array([1377.0]), 60, 0, 0)
    >>> at.cos_zenith, at.day_of_year
    (array([0.5]), array([80]))
    """

    time: np.ndarray
    sun_elevation: np.ndarray
    sun_azimuth: np.ndarray
    extraterrestrial: np.ndarray
    latitude: float
    longitude: float
    altitude: float

    @property
    def cos_zenith(self) -> np.ndarray:
        return np.sin(np.radians(self.sun_elevation))

    @property
    def local_time(self) -> np.ndarray:
        """Mean solar time, whose date does not change in the middle of a day."""
        return self.time + np.timedelta64(round(self.longitude * 240_000), "ms")

    @property
    def day_of_year(self) -> np.ndarray:
        """1 on 1 January, by mean solar time."""
        day = self.local_time.astype("datetime64[D]")
        return (day - day.astype("datetime64[Y]")).astype(int) + 1


SkyFunction = Callable[[Conditions], Any]
"""Gives direct-normal and diffuse-horizontal irradiance [W/m2] on open ground.

Ours give two arrays. A user's may also give numbers, or a table with ``dni`` and ``dhi``.
"""


@dataclass(frozen=True)
class Sky:
    """A sky function with what the engine must know of it. It has to pickle, for clusters.

    Attributes
    ----------
    name : str
        What ``run.json`` calls it.
    function : callable
        From ``Conditions`` to direct-normal and diffuse-horizontal irradiance on open ground
        [W/m2]. It may vary with time, place and height.
    settings : dict
        Its parameters as plain JSON values, for ``run.json``.
    uses_altitude : bool
        Whether the function must be evaluated at several heights.
    spacing : float or None
        Degrees of arc within which it is near enough linear from place to place. None if only
        the sun's position makes it vary.
    latitudes, altitudes : tuple of float
        The range in which the model holds [degrees, m].
    altitude_step : float
        Metres within which it is near enough linear in height.

    Examples
    --------
    >>> import terrain_sun as ts
    >>> half = ts.Sky("half", lambda at: (at.extraterrestrial / 2, 0), uses_altitude=False)
    >>> round(float(ts.insolation("data/jacksboro.tif", sky=half).radiation.mean()))
    1466
    """

    name: str
    function: SkyFunction
    settings: dict[str, Any] = field(default_factory=dict)
    uses_altitude: bool = True
    spacing: float | None = None
    latitudes: tuple[float, float] = (-90.0, 90.0)
    altitudes: tuple[float, float] = (-np.inf, np.inf)
    altitude_step: float = 250.0
