"""The surface that receives the sun."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from terrain_sun.base.errors import OptionError
from terrain_sun.options.checks import number_from, one_of
from terrain_sun.options.declaration import OptionGroup, option

SurfaceKind = Literal["terrain", "horizontal", "fixed", "best-tilt", "single-axis", "two-axis"]
ShadowSurface = Literal["terrain", "horizontal", "fixed"]


@dataclass(frozen=True)
class SurfaceOptions(OptionGroup):
    topic = "Surface"

    surface: SurfaceKind = option(
        "NAME",
        "What receives the sun: the sloping ground, or a panel.",
        default="terrain",
        check=one_of(SurfaceKind),
    )
    tilt: float | None = option(
        "DEGREES", "The tilt of a fixed panel, in degrees from level.", check=number_from(0, 90)
    )
    facing: float | None = option(
        "DEGREES",
        "Where a fixed panel faces, in degrees clockwise from true north. Default: the equator.",
        check=number_from(0, 360),
    )
    height: float = option(
        "METRES",
        "The height of the surface above the ground, in metres.",
        default=0.0,
        check=number_from(0, 1000),
    )

    def check_together(self) -> None:
        if self.surface == "fixed" and self.tilt is None:
            raise OptionError("`surface='fixed'` needs a tilt: give `tilt`, in degrees from level.")
        for name in ("tilt", "facing"):
            if self.surface != "fixed" and getattr(self, name) is not None:
                raise OptionError(
                    f"`surface={self.surface!r}` does not use `{name}`: "
                    "leave it out, or choose `surface='fixed'`."
                )
