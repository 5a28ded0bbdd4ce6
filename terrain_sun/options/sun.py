"""The sun, and how its shadows are found."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from terrain_sun.base.constants import SOLAR_CONSTANT
from terrain_sun.base.errors import OptionError
from terrain_sun.options.checks import number_from, one_of, whole_number_from
from terrain_sun.options.declaration import OptionGroup, option, switch_option

SunModel = Literal["spa", "cosine", "cooper", "spencer"]


@dataclass(frozen=True)
class SunOptions(OptionGroup):
    topic = "Sun"

    sun_model: SunModel = option(
        "NAME", "How the sun's position is worked out.", default="spa", check=one_of(SunModel)
    )
    solar_constant: float = option(
        "W/M2",
        "Irradiance above the atmosphere at 1 AU, in W/m2.",
        default=SOLAR_CONSTANT,
        check=number_from(1, 10_000),
    )
    azimuths: int = option(
        "N",
        "The number of directions in which horizons are found.",
        default=144,  # the fewest that leave the monthly error some margin among buildings
        check=whole_number_from(8, 1440),
    )
    max_distance: float | None = option(
        "METRES",
        "Ignore terrain further away than this many metres. Default: no limit.",
        check=number_from(0.001, 2e7),
    )
    no_shadows: bool = switch_option("Leave out cast shadows; a slope still shades itself.")

    def check_together(self) -> None:
        if self.no_shadows and self.max_distance is not None:
            raise OptionError("`max_distance` has no effect with `no_shadows=True`: leave one out.")
