"""The errors under the module name that they had in the first release."""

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
