"""Which options each public function takes. A command has the flags of its twin function."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, get_args

from terrain_sun.base.errors import OptionError
from terrain_sun.options.declaration import Option
from terrain_sun.options.dem import InputOptions, TerrainOptions
from terrain_sun.options.machine import MachineOptions
from terrain_sun.options.output import FileOptions, LayerOptions, ShadowOptions
from terrain_sun.options.points import HorizonOptions, IdOptions, PointsFolderOptions, ReportOptions
from terrain_sun.options.sky import ClearSkyOptions, RealSkyOptions, SkyOptions
from terrain_sun.options.sun import SunOptions
from terrain_sun.options.surface import ShadowSurface, SurfaceOptions
from terrain_sun.options.time import TimeOptions
from terrain_sun.options.weather import SPLITS, StationOptions
from terrain_sun.options.zones import ZoneOptions

Options = tuple[Option, ...]


def _without(options: Iterable[Option], *names: str) -> Options:
    return tuple(option for option in options if option.name not in names)


def _changed(options: Iterable[Option], **changes: dict[str, Any]) -> Options:
    """The same options, but for those that mean something narrower in one function."""
    return tuple(option._replace(**changes.get(option.name, {})) for option in options)


_MAPS = (
    *InputOptions.declared(),
    *TerrainOptions.declared(),
    *TimeOptions.declared(),
    *SunOptions.declared(),
    *SkyOptions.declared(),
    *ClearSkyOptions.declared(),
    *RealSkyOptions.declared(),
    *_changed(
        StationOptions.declared("split", "profile", "station_horizon"),
        **{name: {"topic": "Real skies"} for name in ("split", "profile", "station_horizon")},
    ),
    *_without(StationOptions.declared(), "split", "profile", "station_horizon"),
    *SurfaceOptions.declared(),
    *LayerOptions.declared(),
    *MachineOptions.declared(),
)
_POINTS = (
    *IdOptions.declared(),
    *HorizonOptions.declared(),
    *_changed(
        _without(_MAPS, "area", "scheduler"),
        tilt={"help": "The tilt of a fixed panel, in degrees from level, if a point has none."},
    ),
)
_ZONES = (
    *_changed(
        IdOptions.declared(),
        id_column={
            "help": "The attribute that names each zone. Default: one such as name or basin_id.",
            "topic": ZoneOptions.topic,
        },
    ),
    *ZoneOptions.declared(),
    *_changed(
        _without(_MAPS, "scheduler"),
        chunk_size={"help": "Has no effect here: zones are always summed in tiles of 256 cells."},
    ),
)
_SHADOW = (
    *InputOptions.declared(),
    *TerrainOptions.declared(),
    *TimeOptions.declared("tz"),
    *SunOptions.declared("sun_model", "max_distance", "no_shadows"),
    *_changed(
        SurfaceOptions.declared(),
        surface={"type": "ShadowSurface", "choices": get_args(ShadowSurface)},
    ),
    *ShadowOptions.declared(),
)
_OVERWRITE = FileOptions.declared("overwrite")

_TAKES: dict[str, Options] = {
    "open_dem": InputOptions.declared(),
    "insolation": _without(_MAPS, "periods"),
    "run": (*_MAPS, *FileOptions.declared()),
    "write": FileOptions.declared(),
    "shadow": _SHADOW,
    "write_shadow": (*_SHADOW, *_OVERWRITE, *MachineOptions.declared("workers")),
    "at_points": _without(_POINTS, "periods"),
    "horizon": _changed(_without(_POINTS, "periods"), azimuths={"default": 360}),
    "sun_times": _without(_POINTS, "periods"),
    "write_points": (
        *_changed(
            _POINTS, periods={"help": "The periods to sum over. Default: from annual to hourly."}
        ),
        *PointsFolderOptions.declared(),
        *_OVERWRITE,
    ),
    "in_zones": _without(_ZONES, "periods"),
    "write_zones": (
        *_changed(
            _ZONES, periods={"help": "The periods to sum over. Default: from annual to daily."}
        ),
        *_OVERWRITE,
    ),
    "sun_position": (*TimeOptions.declared("tz"), *SunOptions.declared("sun_model")),
    "analyse_station": _changed(
        (
            *RealSkyOptions.declared("lat", "lon"),
            *_without(StationOptions.declared(), "station_horizon"),
        ),
        lat={
            "help": "The station's latitude in degrees, unless the file states it.",
            "type": "float | None",
            "topic": StationOptions.topic,
        },
        lon={
            "help": "The station's longitude in degrees, east positive.",
            "type": "float | None",
            "topic": StationOptions.topic,
        },
        split={
            "help": "How global radiation is split where diffuse was not measured. Default: erbs.",
            "type": "HourlySplit | None",
            "choices": SPLITS,
        },
    ),
    "report": (
        *ReportOptions.declared(),
        *_changed(
            IdOptions.declared(),
            id_column={
                "help": "The column or attribute that names each point and zone. "
                "Default: one such as name or plot_id.",
                "topic": ReportOptions.topic,
            },
        ),
        *_changed(StationOptions.declared("encoding"), encoding={"topic": ReportOptions.topic}),
        *_changed(_OVERWRITE, overwrite={"help": "Also replace files that no report wrote."}),
    ),
}


def options_of(function: str) -> tuple[Option, ...]:
    """The options that a public function takes, for building a front end to it.

    The ``terrain-sun`` command makes its flags from these.

    Parameters
    ----------
    function : str
        The function's name, such as ``"run"``.

    Returns
    -------
    tuple of Option
        Each with its keyword, flag, default, choices and help.

    Examples
    --------
    >>> import terrain_sun as ts
    >>> [option.flag for option in ts.options_of("write")]
    ['--format', '--overwrite', '--resume']
    """
    if function not in _TAKES:
        raise OptionError(f"There is no function {function!r}: choose from {', '.join(_TAKES)}.")
    return _TAKES[function]


def all_options() -> dict[str, Option]:
    """Every option by its keyword, as the first function that takes it has it."""
    by_keyword: dict[str, Option] = {}
    for options in _TAKES.values():
        by_keyword = {option.name: option for option in options} | by_keyword
    return by_keyword
