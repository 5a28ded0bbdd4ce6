"""What is computed, and how it is written."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Literal, get_args

from terrain_sun.options.checks import one_of, some_of
from terrain_sun.options.declaration import OptionGroup, option, switch_option
from terrain_sun.options.names import LayerName

ShadowLayer = Literal["lit", "cos_incidence", "cast_shadow", "self_shading"]
Units = Literal["kWh/m2", "Wh/m2", "MJ/m2", "W/m2"]
FileFormat = Literal["gtiff", "netcdf", "zarr"]


@dataclass(frozen=True)
class LayerOptions(OptionGroup):
    """The engine checks ``layers`` against its table of them."""

    topic = "Output"

    layers: Any = option(
        "LIST",
        "The quantities to compute. Default: radiation, and best_tilt with `surface='best-tilt'`.",
        accepts="LayerName | Sequence[LayerName] | None",
        choices=get_args(LayerName),
        repeats="commas",
    )
    units: Units = option(
        "UNIT",
        "The unit of radiation: a sum over each period, or with W/m2 its mean.",
        default="kWh/m2",
        check=one_of(Units),
    )


@dataclass(frozen=True)
class ShadowOptions(OptionGroup):
    topic = "Output"

    layers: tuple[ShadowLayer, ...] = option(
        "LIST",
        "The quantities to compute, each as a band.",
        default="lit",
        check=some_of(ShadowLayer),
        accepts="ShadowLayer | Sequence[ShadowLayer]",
        repeats="commas",
    )


@dataclass(frozen=True)
class FileOptions(OptionGroup):
    topic = "Output"

    format: FileFormat = option(
        "NAME", "The format of the maps.", default="gtiff", check=one_of(FileFormat)
    )
    overwrite: bool = switch_option("Replace earlier results.")
    resume: bool = switch_option("Go on from the finished tiles of an interrupted run.")
