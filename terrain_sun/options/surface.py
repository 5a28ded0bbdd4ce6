"""The surface that receives the sun."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Literal, get_args

from terrain_sun.base.errors import OptionError
from terrain_sun.options.checks import number, number_from, one_of, shown
from terrain_sun.options.declaration import OptionGroup, option

SurfaceKind = Literal["terrain", "horizontal", "fixed", "best-tilt", "single-axis", "two-axis"]
ShadowSurface = Literal["terrain", "horizontal", "fixed"]
CompassPoint = Literal[
    "N", "NNE", "NE", "ENE", "E", "ESE", "SE", "SSE",
    "S", "SSW", "SW", "WSW", "W", "WNW", "NW", "NNW",
]  # fmt: skip


def _direction(value: Any, keyword: str) -> float:
    """Degrees clockwise from north, from a number or from such as SE or south-east."""
    if not (isinstance(value, str) and value.strip()[:1].isalpha()):
        return number(value, keyword, 0, 360)
    letters = "".join(filter(str.isalnum, value.upper()))
    for word in ("NORTH", "EAST", "SOUTH", "WEST"):
        letters = letters.replace(word, word[0])
    points = get_args(CompassPoint)
    if letters not in points:
        raise OptionError(
            f"`{keyword}` {shown(value)} is no direction: give degrees from 0 to 360, clockwise "
            "from north, or a point of the compass such as SE."
        )
    return points.index(letters) * 360 / len(points)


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
        "Where a fixed panel faces: degrees clockwise from true north, or a point of the compass "
        "such as SE. Default: the equator.",
        check=_direction,
        accepts="float | CompassPoint | None",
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
