"""The errors under the module name that they had in version 0.1."""

from terrain_sun.base.errors import (
    InputError,
    OptionError,
    OutputError,
    RunError,
    TerrainSunError,
    TerrainSunWarning,
)

__all__ = [
    "InputError",
    "OptionError",
    "OutputError",
    "RunError",
    "TerrainSunError",
    "TerrainSunWarning",
]
