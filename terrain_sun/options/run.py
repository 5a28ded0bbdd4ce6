"""All the options of a run, checked."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from terrain_sun.options.dem import InputOptions, TerrainOptions
from terrain_sun.options.machine import MachineOptions
from terrain_sun.options.output import LayerOptions
from terrain_sun.options.sky import ClearSkyOptions, RealSkyOptions, SkyOptions, refuse_two_skies
from terrain_sun.options.sun import SunOptions
from terrain_sun.options.surface import SurfaceOptions
from terrain_sun.options.time import TimeOptions
from terrain_sun.options.weather import StationOptions


class WantedPoints(NamedTuple):
    """The user's points, and how to read them."""

    source: Any
    encoding: str | None
    decimal: str | None
    id_column: str | None


@dataclass(frozen=True)
class RunOptions:
    """``monthly_split`` is ``split`` where it serves monthly values, which have other models.

    A run that is wanted only at ``points`` downloads the terrain and the weather for those.
    """

    input: InputOptions
    terrain: TerrainOptions
    time: TimeOptions
    sun: SunOptions
    sky: SkyOptions
    clear_sky: ClearSkyOptions
    real_sky: RealSkyOptions
    station: StationOptions
    monthly_split: str | None
    surface: SurfaceOptions
    output: LayerOptions
    machine: MachineOptions
    points: WantedPoints | None = None

    @classmethod
    def from_keywords(cls, keywords: Mapping[str, Any]) -> RunOptions:
        sky, real_sky = SkyOptions.from_keywords(keywords), RealSkyOptions.from_keywords(keywords)
        refuse_two_skies(sky, real_sky)
        monthly_split = None
        if real_sky.weather is None:
            monthly_split, keywords = keywords.get("split"), {**keywords, "split": None}
        return cls(
            input=InputOptions.from_keywords(keywords),
            terrain=TerrainOptions.from_keywords(keywords),
            time=TimeOptions.from_keywords(keywords),
            sun=SunOptions.from_keywords(keywords),
            sky=sky,
            clear_sky=ClearSkyOptions.from_keywords(keywords),
            real_sky=real_sky,
            station=StationOptions.from_keywords(keywords),
            monthly_split=monthly_split,
            surface=SurfaceOptions.from_keywords(keywords),
            output=LayerOptions.from_keywords(keywords),
            machine=MachineOptions.from_keywords(keywords),
            points=keywords.get("points"),
        )

    def sky_parameters(self) -> dict[str, Any]:
        """The stated options that only some skies use."""
        stated = self.clear_sky.stated() | self.real_sky.stated() | self.station.stated()
        if self.monthly_split is not None:
            stated["split"] = self.monthly_split
        return {n: v for n, v in stated.items() if n not in ("weather", "clearness", "sunshine")}
