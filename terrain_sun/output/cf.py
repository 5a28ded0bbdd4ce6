"""What the CF conventions need to be told of our maps: attributes, units and time coordinates."""

from __future__ import annotations

import re
from collections.abc import Sequence
from datetime import datetime
from typing import TYPE_CHECKING, Any

import numpy as np

from terrain_sun._version import __version__
from terrain_sun.engine.layers import LAYERS, PHOTONS
from terrain_sun.sun.timeline import Span

if TYPE_CHECKING:
    import xarray as xr

UNKNOWN_CLOCK = "unknown"
OWN_ATTRS = {
    "Conventions": "CF-1.10",
    "title": "Sun on terrain",
    "source": f"terrain-sun {__version__}",
    "history": f"Computed by terrain-sun {__version__}",  # no date: equal runs give equal files
}

# UDUNITS knows watts and hours, but no Wh.
_UDUNITS_SPELLINGS = {"kWh/m2": "kW h m-2", "Wh/m2": "W h m-2"}
_ENERGY = ("kWh/m2", "Wh/m2", "MJ/m2")
_FLUX = "surface_downwelling_shortwave_flux_in_air"
# Only where CF has a name for the very quantity. Its duration_of_sunshine is not sun_hours, as it
# counts the time above 120 W/m2.
_STANDARD_NAMES = {
    **{("radiation", units): f"integral_wrt_time_of_{_FLUX}" for units in _ENERGY},
    ("radiation", "W/m2"): _FLUX,
    ("beam", "W/m2"): "surface_direct_downwelling_shortwave_flux_in_air",
    ("diffuse", "W/m2"): "surface_diffuse_downwelling_shortwave_flux_in_air",
    ("slope", "degree"): "ground_slope_angle",
    ("aspect", "degree"): "ground_slope_direction",
}
OWN_STANDARD_NAMES = frozenset(_STANDARD_NAMES.values())


def udunits_spelling(units: str) -> str:
    return _UDUNITS_SPELLINGS.get(units) or re.sub(r"\b([kMG]?W)h\b", r"(\1 h)", units)


def usual_spelling(units: str) -> str:
    """Of units that were read from one of our own files."""
    return {cf: usual for usual, cf in _UDUNITS_SPELLINGS.items()}.get(units, units)


def datetimes(values: Any) -> np.ndarray:
    """From datetime objects, or from seconds since 1970."""
    return np.array(values, "datetime64[s]").astype("datetime64[ns]")


def has_utc(clock: str) -> bool:
    """Whether a reading of this clock is one known instant for the whole map."""
    return clock not in ("solar", UNKNOWN_CLOCK)


def time_coords(
    spans: Sequence[Span], clock: str, stamps: Sequence[datetime] = ()
) -> dict[str, Any]:
    """``time`` reads the run's clock, so that days and months group as the user expects.

    CF takes a time without a zone for UTC, and xarray turns one with a zone into UTC. So unless
    the clock is UTC, only ``time_utc`` is declared to be CF's time.

    Each period is stamped with its start, unless ``stamps`` gives other readings within them.
    """
    marks = "a time within the period" if stamps else "start of the period"
    starts = datetimes([span.label for span in spans])
    readings = datetimes(stamps) if stamps else starts
    cf_time = {"standard_name": "time", "axis": "T"}
    attrs = {"long_name": f"{marks}, on the clock {clock}", "clock": clock, "bounds": "time_bounds"}
    utc_attrs = {"long_name": f"{marks}, in UTC"}
    if clock == "UTC":
        attrs |= cf_time
    elif has_utc(clock):
        attrs["comment"] = "Readings of a local clock, not UTC. time_utc has the true times."
        utc_attrs |= cf_time
    else:
        attrs["comment"] = "Readings of a local clock, not UTC."
    bounds = datetimes([(span.label, span.until) for span in spans])
    coords: dict[str, Any] = {
        "time": ("time", readings, attrs),
        "time_bounds": (("time", "bounds"), bounds, {}),
    }
    if has_utc(clock):
        utc_starts = datetimes([round(span.as_dated().start) for span in spans])
        coords["time_utc"] = "time", utc_starts + (readings - starts), utc_attrs
    return coords


def time_units(first: np.datetime64) -> str:
    return f"minutes since {first.astype('datetime64[Y]')}-01-01"


def layer_attrs(title: str, units: str, period: str | None, clock: str) -> dict[str, str]:
    """``original_units`` lets ``write`` tell units that the user set from ones left over."""
    attrs = {"long_name": title, "units": units, "original_units": units, "clock": clock}
    for (layer, layer_units), standard_name in _STANDARD_NAMES.items():
        if (LAYERS[layer].title, layer_units) == (title, units):
            attrs["standard_name"] = standard_name
    if period:
        attrs["period"] = period
        if units in (*_ENERGY, PHOTONS, "h"):
            attrs["cell_methods"] = "time: sum"
        elif units == "W/m2":
            attrs["cell_methods"] = "time: mean"
    return attrs


def dataset(
    variables: dict[str, Any], coords: dict[str, Any], period: str | None, clock: str
) -> xr.Dataset:
    """With what xarray needs to save it as CF."""
    import xarray as xr

    maps = xr.Dataset(variables, coords, OWN_ATTRS | {"clock": clock})
    if period:
        maps.attrs["period"] = period
    if "spatial_ref" in maps.coords:
        georeference(maps)
    if "time" in maps.dims:
        encoding = {
            "units": time_units(maps.time.values[0]),
            "dtype": "float64",
            "_FillValue": None,
        }
        for name in {"time", "time_bounds", "time_utc"} & set(maps.coords):
            maps[name].encoding |= encoding
        maps["time"].encoding["bounds"] = maps["time"].attrs.pop("bounds")
    return maps


def georeference(maps: xr.Dataset | xr.DataArray) -> None:
    """Point each map to ``spatial_ref``, in a way that lasts until it is saved."""
    import rioxarray  # noqa: F401 - gives the result its .rio accessor
    import xarray as xr

    for variable in maps.data_vars.values() if isinstance(maps, xr.Dataset) else [maps]:
        # xarray keeps attributes through sums and arithmetic, but forgets the encoding. The
        # second is how ``write`` knows that values were computed anew.
        variable.attrs["grid_mapping"] = "spatial_ref"
        variable.encoding["dtype"] = variable.dtype
    for axis in "yx":
        maps[axis].encoding["_FillValue"] = None
