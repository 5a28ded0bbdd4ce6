"""The products that are known by their content. To add one, add an entry to ``PRODUCTS``.

A product need state only what its files do not: their own units, bounds and cell methods count
first.
"""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from typing import Literal

from terrain_sun.weather.grids.files.variable import Variable

Role = Literal["global", "direct", "normal", "diffuse", "albedo", "upward", "net", "daylength"]
"""What a variable holds. All radiation is on level ground, but ``normal`` faces the sun."""

BEAM_ROLES: tuple[Role, ...] = ("direct", "diffuse", "normal")  # the first that is there serves
ALBEDO_ROLES: tuple[Role, ...] = ("albedo", "upward", "net")

STANDARD_NAMES: dict[str, Role] = {
    "surface_downwelling_shortwave_flux_in_air": "global",
    "surface_downwelling_shortwave_flux": "global",
    "integral_wrt_time_of_surface_downwelling_shortwave_flux_in_air": "global",
    "integral_of_surface_downwelling_shortwave_flux_in_air_wrt_time": "global",
    "surface_direct_downwelling_shortwave_flux_in_air": "direct",
    "surface_diffuse_downwelling_shortwave_flux_in_air": "diffuse",
    "surface_direct_along_beam_shortwave_flux_in_air": "normal",
    "surface_albedo": "albedo",
    "surface_upwelling_shortwave_flux_in_air": "upward",
    "surface_net_downward_shortwave_flux": "net",
}


@dataclass(frozen=True)
class Product:
    """How to know a product, and what its files leave unsaid.

    Attributes
    ----------
    variables : each role's names, in lower case and parted by spaces, the best first.
    mark : a pattern that the file's name or description must hold.
    degrees : the step in longitude that its grid must have.
    projected : whether its grid must be other than one of longitude and latitude.
    units : of a file that states none.
    stamp : what a stamp marks, if values are less than a day apart.
    restart : hours after which its running totals begin anew.
    local_days : whether a daily value is for the local day and not that of UTC.
    daylight_mean : whether a daily value is the mean from sunrise to sunset.
    short_leap_years : whether leap years lack 31 December.
    shaded : whether the terrain's shade is already in it.
    """

    name: str
    variables: dict[Role, str] = field(hash=False)
    mark: str = ""
    degrees: float | None = None
    projected: bool = False
    units: str = ""
    stamp: str | None = None
    restart: int | None = None
    local_days: bool = False
    daylight_mean: bool = False
    short_leap_years: bool = False
    shaded: bool = False

    def names(self, role: Role) -> list[str]:
        return self.variables.get(role, "").split()

    def fits(self, variable: Variable) -> bool:
        degrees = variable.mesh.degrees
        if self.degrees is not None and abs((degrees or 0) - self.degrees) > 1e-3:
            return False
        if self.projected and (degrees is not None or variable.mesh.shape[1] == 1):
            return False
        marked = re.search(self.mark, variable.about, re.IGNORECASE) is not None
        return marked and variable.name.lower() in self.names("global")


_ECMWF: dict[Role, str] = {
    "global": "ssrd msdwswrf avg_sdswrf surface_solar_radiation_downwards",
    "direct": "fdir tidirswrf msdrswrf avg_sdirswrf total_sky_direct_solar_radiation_at_surface",
    "albedo": "fal al forecast_albedo",
    "net": "ssr msnswrf avg_snswrf surface_net_solar_radiation",
}
_CMOR: dict[Role, str] = {
    "global": "rsds",
    "direct": "rsdsdir",
    "diffuse": "rsdsdiff",
    "upward": "rsus",
}

PRODUCTS = (  # the first that fits is taken
    Product("CERRA", _ECMWF, projected=True, stamp="end", restart=3),
    Product("CERRA", _ECMWF | {"global": "dswrf"}, mark="cerra", stamp="end", restart=3),
    Product("ERA5-Land", _ECMWF, degrees=0.1, stamp="end", restart=24),
    Product("ERA5", _ECMWF, stamp="end"),
    Product(
        "SARAH",
        {"global": "sis", "direct": "sid", "normal": "dni"},
        units="W/m2",
        stamp="instant",
    ),
    Product(
        "MERRA-2",
        {"global": "swgdn", "albedo": "albedo", "net": "swgnt"},
        units="W/m2",
        stamp="middle",
    ),
    Product(
        "Daymet",
        {"global": "srad", "daylength": "dayl"},
        mark=r"daymet|daylight average|\bdayl\b",
        units="W/m2",
        local_days=True,
        daylight_mean=True,
        short_leap_years=True,
    ),
    Product("E-OBS", {"global": "qq"}, units="W/m2"),
    Product("WorldClim", {"global": "srad"}, mark=r"wc2|worldclim", units="kJ/m2/day"),
    Product("CHELSA-W5E5", _CMOR, mark="chelsa.*w5e5", units="W/m2", shaded=True),
    Product("CHELSA", _CMOR, mark="chelsa", units="MJ/m2/day", shaded=True),
    Product("CORDEX", _CMOR, mark="cordex"),
    Product("CMIP", _CMOR, mark="cmip"),
    Product(
        "Global Solar Atlas",
        {"global": "ghi", "diffuse": "dif"},
        mark=r"solar.?atlas|solargis|^ghi(_\d\d)?\.tif",
        units="kWh/m2",
        shaded=True,
    ),
    Product("a CF grid", _CMOR),  # a climate model's variable without its file's attributes
)

ANY_GRID = Product(
    "a CF grid",
    {
        "global": "ghi swdown swdown_f_tavg dswrf sdswrf srad solar_radiation_flux",
        "direct": "rsdsdir fdir bhi",
        "diffuse": "rsdsdiff dhi",
        "normal": "dni",
        "albedo": "albedo al",
        "upward": "rsus uswrf",
    },
    local_days=True,
)
"""For files of no known product: common names, beside the standard ones."""

TWELVE_LAYERS = next(product for product in PRODUCTS if product.name == "WorldClim")
"""What twelve months without units are taken for, if their numbers bear that out."""


def role_of(name: str, standard_name: str = "") -> Role | None:
    for product in (*PRODUCTS, ANY_GRID):
        for role in product.variables:
            if name.lower() in product.names(role):
                return role
    return STANDARD_NAMES.get(standard_name) or STANDARD_NAMES.get(name)


def product_of(variable: Variable) -> Product:
    return next((product for product in PRODUCTS if product.fits(variable)), ANY_GRID)
