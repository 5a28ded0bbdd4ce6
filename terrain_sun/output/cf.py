"""Maps as xarray objects with CF attributes, and the way back from them to periods."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from terrain_sun._version import __version__
from terrain_sun.sun.timeline import Span

if TYPE_CHECKING:
    import xarray as xr

STEPS = {"annual": "Y", "monthly": "M", "daily": "D", "hourly": "h"}
_ENERGY = ("kWh/m2", "Wh/m2", "MJ/m2", "h")


def time_coords(spans: Sequence[Span], clock: str) -> dict[str, Any]:
    """``time`` reads the run's clock, so that days and months group as the user expects."""

    def stamps(values: Any) -> np.ndarray:
        return np.array(values, "datetime64[s]").astype("datetime64[ns]")

    about = {"standard_name": "time", "axis": "T", "bounds": "time_bounds", "clock": clock}
    coords: dict[str, Any] = {
        "time": (
            "time",
            stamps([span.label for span in spans]),
            about | {"long_name": f"start of the period, on the clock {clock}"},
        ),
        "time_bounds": (("time", "bounds"), stamps([(span.label, span.until) for span in spans])),
    }
    if clock != "solar":
        utc = stamps([round(span.start) for span in spans])
        coords["time_utc"] = "time", utc, {"long_name": "start of the period, in UTC"}
    return coords


def spans_of(maps: xr.Dataset, period: str) -> list[Span]:
    """One whose length cannot be told ends where it starts."""

    def seconds(name: str) -> np.ndarray:
        return np.atleast_1d(maps[name].values.astype("datetime64[s]"))

    labels = ends = seconds("time")
    if "time_bounds" in maps.variables:
        ends = seconds("time_bounds").reshape(-1, 2)[:, 1]
    elif period in STEPS:
        ends = (labels.astype(f"datetime64[{STEPS[period]}]") + 1).astype(labels.dtype)
    starts = (seconds("time_utc") if "time_utc" in maps.variables else labels).astype(float)
    return [
        Span(start, start + (until - label).total_seconds(), label, until)
        for start, label, until in zip(starts.tolist(), labels.tolist(), ends.tolist(), strict=True)
    ]


def layer_attrs(title: str, units: str, period: str | None, clock: str) -> dict[str, str]:
    attrs = {"long_name": title, "units": units, "clock": clock}
    attrs |= {"period": period} if period else {}
    if period and (units in _ENERGY or units == "W/m2"):
        attrs["cell_methods"] = "time: sum" if units in _ENERGY else "time: mean"
    return attrs


def dataset(
    variables: dict[str, Any], coords: dict[str, Any], period: str | None, clock: str
) -> xr.Dataset:
    import xarray as xr

    attrs = {"Conventions": "CF-1.10", "source": f"terrain-sun {__version__}", "clock": clock}
    maps = xr.Dataset(variables, coords, attrs | ({"period": period} if period else {}))
    if "spatial_ref" in maps.coords:
        import rioxarray  # noqa: F401 - gives the result its .rio accessor

        for variable in maps.data_vars.values():
            variable.encoding["grid_mapping"] = "spatial_ref"
    if "time" in maps.dims:
        year = str(maps.time.values[0])[:4]
        for name in {"time", "time_bounds", "time_utc"} & set(maps.coords):
            maps[name].encoding |= {"units": f"minutes since {year}-01-01", "dtype": "float64"}
            maps[name].encoding |= {"_FillValue": None}
        maps["time"].encoding["bounds"] = maps["time"].attrs.pop("bounds")
    return maps
