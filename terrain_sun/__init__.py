"""How much sun every cell of a DEM gets, for every hour of a year.

Names load on first use, so that importing the package costs next to nothing.
"""

from importlib import import_module

from terrain_sun._version import __version__

# Every public name, by its module. `make generated` writes __init__.pyi from this table.
_PUBLIC = {
    "api.dem": ("open_dem",),
    "api.maps": ("insolation", "run", "write"),
    "api.shadows": ("shadow", "write_shadow"),
    "api.points": ("at_points", "horizon", "sun_times", "write_points", "to_table"),
    "api.zones": ("in_zones", "write_zones"),
    "api.sun": ("sun_position",),
    "api.station": ("analyse_station",),
    "api.report": ("report",),
    "options.functions": ("options_of",),
    "sky.interface": ("Sky", "Conditions"),
    "api.records": ("RunRecord", "MapRecord", "ShadowRecord", "PointsRecord", "ZonesRecord"),
    "analysis.station.climate": ("StationAnalysis",),
    "base.progress": ("Progress",),
    "options.declaration": ("Option",),
    "base.errors": (
        "TerrainSunError",
        "InputError",
        "OptionError",
        "OutputError",
        "RunError",
        "TerrainSunWarning",
    ),
}
_HOMES = {name: module for module, names in _PUBLIC.items() for name in names}

__all__ = ["__version__", "formulas"]
__all__ += sorted(_HOMES)


def __getattr__(name: str) -> object:
    if name in ("formulas", "errors", "station"):
        return import_module(f"terrain_sun.{name}")
    if name not in _HOMES:
        raise AttributeError(f"module 'terrain_sun' has no attribute {name!r}")
    return getattr(import_module(f"terrain_sun.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
