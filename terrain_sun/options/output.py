"""What is computed, and how it is written."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, Self, get_args

from terrain_sun.base.errors import warn
from terrain_sun.options.checks import one_of, some_of
from terrain_sun.options.declaration import OptionGroup, option, switch_option
from terrain_sun.options.names import LayerName

ShadowLayer = Literal["lit", "cos_incidence", "cast_shadow", "self_shading"]
Units = Literal["kWh/m2", "Wh/m2", "MJ/m2", "W/m2", "mol/m2"]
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
        "The unit of radiation: a sum over each period, or with W/m2 its mean. mol/m2 counts the "
        "photons that plants can use.",
        default="kWh/m2",
        check=one_of(Units),
    )

    @classmethod
    def from_keywords(cls, keywords: Mapping[str, Any]) -> Self:
        """Also warns if the other keywords leave photons without an atmosphere."""
        options, sky = super().from_keywords(keywords), keywords.get("sky")
        real = any(keywords.get(name) is not None for name in ("weather", "clearness", "sunshine"))
        potential = sky is None or (isinstance(sky, str) and sky.strip().lower() == "potential")
        if options.units == "mol/m2" and potential and not real:
            warn(
                "The potential sky has no atmosphere, so `units='mol/m2'` gives about twice the "
                "light that plants get: give `weather`, `clearness` or a clear `sky`."
            )
        return options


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
