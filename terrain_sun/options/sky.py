"""The sky: a clear one by name, or a real one from monthly numbers or from measurements."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Literal, get_args

from terrain_sun.base.errors import OptionError
from terrain_sun.options.checks import one_of
from terrain_sun.options.declaration import OptionGroup, option
from terrain_sun.options.names import SkyName

DiffuseModel = Literal["isotropic", "hay-davies"]
Climate = Literal[
    "standard", "tropical", "midlatitude-summer", "subarctic-summer", "midlatitude-winter"
]
GridStamp = Literal["start", "middle", "end", "instant"]
SunshineUnits = Literal["h/day", "h/month", "fraction", "percent"]
SunshineModel = Literal["angstrom-prescott", "rietveld", "glover-mcculloch", "tiwari", "hay"]
MonthlySplit = Literal["bendt", "collares-pereira-rabl", "liu-jordan", "page", "greek"]


def _text(value: Any, keyword: str) -> str:
    if not isinstance(value, str) or not value.strip():
        raise OptionError(f"`{keyword}` cannot be {value!r}: give it as text.")
    return value.strip()


@dataclass(frozen=True)
class SkyOptions(OptionGroup):
    topic = "Sky"

    sky: Any = option(
        "NAME",
        "A clear-sky model. Default: potential, which has no atmosphere.",
        accepts="SkyName | CustomSky | None",
        choices=get_args(SkyName),
    )
    albedo: Any = option(
        "1|12 NUMBERS|FILE|weather",
        "The share of light that the ground reflects, from 0 to 1: one value, one for each "
        "month, a raster, or the word weather for that of a weather grid. Default: 0.2.",
        accepts="Numbers | Raster | None",
    )
    diffuse_model: DiffuseModel | None = option(
        "NAME",
        "How diffuse light is spread over the sky. Default: isotropic.",
        check=one_of(DiffuseModel),
    )


@dataclass(frozen=True)
class ClearSkyOptions(OptionGroup):
    """The keywords of the ``sky`` functions in ``sky/models``, which check them."""

    topic = "Sky"

    linke: Any = option(
        "1|12 NUMBERS",
        "Linke turbidity, for esra and ineichen: one value, or one for each month. "
        "Default: a world map.",
        accepts="Numbers | None",
    )
    transmittance: float | None = option(
        "0..1", "The share of an overhead sun's beam that arrives, for campbell. Default: 0.7."
    )
    climate: Climate | None = option(
        "NAME", "The climate, for hottel. Default: standard.", choices=get_args(Climate)
    )
    water: float | None = option(
        "MM", "Precipitable water in mm, for barbaro and gates. Default: 20."
    )
    dust: float | None = option("NUMBER", "Particles in a cm3, for barbaro. Default: 400.")
    haze: float | None = option("NUMBER", "The haze parameter, for gates. Default: 1.")


@dataclass(frozen=True)
class RealSkyOptions(OptionGroup):
    topic = "Real skies"

    weather: Any = option(
        "FILE|FOLDER|NAME",
        "The real weather: stations' records or a table of them; grids in NetCDF, Zarr, GRIB or "
        "GeoTIFF; or the service pvgis or nasa-power. Stations beside a grid correct its bias.",
        accepts="Weather | Sequence[Weather] | None",
        repeats="list",
    )
    weather_variable: str | None = option(
        "NAME",
        "A grid's variable of global radiation, and if wanted that of direct radiation on level "
        "ground, as in ssrd,fdir. Default: found by name.",
        check=_text,
    )
    weather_units: str | None = option(
        "UNIT",
        "The unit of a grid's radiation, such as W/m2, J/m2 or MJ/m2/day. Default: the file's.",
        check=_text,
    )
    weather_stamp: GridStamp | None = option(
        "WHERE",
        "Which part of its interval a grid's stamp marks. Default: told from the file and the sun.",
        check=one_of(GridStamp),
    )
    weather_tz: str | None = option(
        "OFFSET",
        "The offset from UTC of a grid's stamps, such as +01:00. Default: UTC.",
        check=_text,
    )
    lat: Any = option(
        "DEGREES",
        "The station's latitude in degrees, one for each file, unless the files state them.",
        accepts="Numbers | None",
        repeats="list",
    )
    lon: Any = option(
        "DEGREES",
        "The station's longitude in degrees, east positive, one for each file.",
        accepts="Numbers | None",
        repeats="list",
    )
    clearness: Any = option(
        "1|12 NUMBERS",
        "The clearness index K_T, from 0 to 1: one value, or one for each month.",
        accepts="Numbers | None",
    )
    sunshine: Any = option(
        "12 NUMBERS",
        "Sunshine duration in each month, in `sunshine_units`.",
        accepts="Numbers | None",
    )
    sunshine_units: SunshineUnits | None = option(
        "UNIT",
        "The unit of `sunshine`. Default: told from the values, where that is safe.",
        check=one_of(SunshineUnits),
    )
    sunshine_model: SunshineModel | None = option(
        "NAME",
        "How sunshine is turned into clearness. Default: angstrom-prescott.",
        check=one_of(SunshineModel),
    )
    angstrom: Any = option(
        "A,B",
        "The site's own Angstrom-Prescott coefficients. Default: 0.25,0.5.",
        accepts="Numbers | None",
    )


def refuse_two_skies(sky: SkyOptions, real: RealSkyOptions) -> None:
    stated = sky.stated() | real.stated()
    names = [f"`{name}`" for name in ("sky", "weather", "clearness", "sunshine") if name in stated]
    if len(names) > 1:
        raise OptionError(f"{' and '.join(names)} each describe the sky: give only one.")
