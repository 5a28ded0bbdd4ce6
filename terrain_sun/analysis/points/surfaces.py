"""Each point's own tilt, facing and height, from the user's columns."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from terrain_sun.base.errors import InputError, OptionError, warn
from terrain_sun.dem.shapes.places import PlacedPoints
from terrain_sun.options.surface import SurfaceOptions
from terrain_sun.tables.cells import MISSING, key, name_and_unit, readings, words_in
from terrain_sun.tables.points.columns import label
from terrain_sun.tables.read import find_column

# Not slope and aspect: field workers note those of the ground.
_TILTS = ("tilt", "tilt deg", "panel tilt", "surface tilt", "tilt angle", "inclination")
_FACINGS = (
    *("facing", "facing deg", "panel azimuth", "surface azimuth", "azimuth", "azimuth deg"),
    "orientation",
)
_SURE_HEIGHTS = ("height above ground", "height agl", "agl", "panel height", "sensor height")
_HEIGHTS = ("height", "height m")  # as often that of a tree, or above the sea
_METRES = dict.fromkeys(("", "m", "metres", "meters", "magl"), 1.0)
_METRES |= {"cm": 0.01, "mm": 0.001, "ft": 0.3048, "feet": 0.3048}
_OTHER_ANGLES = ("rad", "radians", "gon", "grad")
_PERCENT = ("%", "pct", "percent")
_UNIT_WORDS = {*_METRES, *_OTHER_ANGLES, *_PERCENT, "deg", "degree", "degrees"}
# Words that leave no doubt about a column, as in roof_tilt_angle.
_FILLERS = {"angle", "array", "collector", "in", "module", "plane", "pv", "roof"}
_HINTS = {
    "tilt": {"tilt", "inclination", "pitch"},
    "facing": {"facing", "azimuth", "azimut", "orientation"},
}
_FLAT = -1  # ArcGIS's aspect of level ground
_REMEDIES = {
    "tilt": "give degrees from 0 to 90",
    "facing": "give degrees from 0 to 360, clockwise from north, or a direction such as SE",
    "height": "give metres above the ground, from 0 to 1000",
}


class OwnSurfaces(NamedTuple):
    """``columns`` has the user's column for each option that points set for themselves.

    ``surfaces`` and ``faults`` go by a point's name.
    """

    columns: dict[str, str]
    surfaces: dict[str, SurfaceOptions]
    faults: dict[str, str]


def _value(cell: Any) -> float | str | None:
    """A number, or other text such as SE, or None for a blank."""
    text = label(cell)
    if text in MISSING:
        return None
    return min(readings(text.removesuffix("°").strip()).values(), key=abs, default=text)


def _numbers(placed: PlacedPoints, column: str) -> dict[str, float]:
    values = {p.name: _value(placed.attributes[p.name].get(column)) for p in placed.places}
    return {name: value for name, value in values.items() if isinstance(value, float)}


def _unit(placed: PlacedPoints, column: str) -> str:
    """From a row of units, from brackets, or from the last word, as in height_ft."""
    last_word = "".join(words_in(column)[1:][-1:])
    ending = last_word if last_word in _UNIT_WORDS else ""
    return placed.units.get(column) or name_and_unit(column)[1] or ending


def _column(placed: PlacedPoints, names: tuple[str, ...], source: str) -> str | None:
    """The column with one of these names, or with one between fillers and a unit."""
    exact = find_column(placed.columns, names, source)
    if exact is not None:
        return exact
    for column in placed.columns:
        words = words_in(name_and_unit(column)[0])
        if " ".join(word for word in words if word not in _FILLERS | _UNIT_WORDS) in names:
            return column
    return None


def _warn_of_unused(placed: PlacedPoints, columns: dict[str, str], source: str) -> None:
    for option, hints in _HINTS.items():
        alike = [column for column in placed.columns if hints.intersection(words_in(column))]
        if alike and option not in columns:
            warn(
                f"The column {alike[0]!r} of {source} is not used: call it {option} if it gives "
                "each point's panel, in degrees."
            )


def _is_altitude(heights: Mapping[str, float], elevations: Mapping[str, float]) -> bool:
    """Whether most are near the DEM's own heights, and too great for a mere panel on a stand."""
    near = [
        height > 10 and abs(height - elevations[name]) < 0.2 * elevations[name]
        for name, height in heights.items()
    ]
    return sum(near) > len(near) / 2


def _height_column(
    placed: PlacedPoints, elevations: Mapping[str, float], surface: str, source: str
) -> str | None:
    sure = _column(placed, _SURE_HEIGHTS, source)
    column = sure or _column(placed, _HEIGHTS, source)
    if sure or column is None:
        return sure
    if _is_altitude(_numbers(placed, column), elevations):
        doubt = "looks like heights above the sea"
    elif surface == "terrain":
        doubt = "counts only for panels"
    else:
        return column
    warn(
        f"The column {column!r} of {source} {doubt}, and is not used: call it "
        "height_above_ground if it is to lift the points."
    )
    return None


def _angle_columns(placed: PlacedPoints, surface: str, source: str) -> dict[str, str]:
    matches = {
        "tilt": _column(placed, _TILTS, source),
        "facing": _column(placed, _FACINGS, source),
    }
    columns = {option: column for option, column in matches.items() if column}
    if columns and surface != "fixed":
        warn(
            f"`surface={surface!r}` does not use {' or '.join(map(repr, columns.values()))} in "
            f"{source}: choose `surface='fixed'` to give each point its own panel."
        )
        return {}
    if surface == "fixed":
        _warn_of_unused(placed, columns, source)
    if "facing" in columns:
        column = columns["facing"]
        # A fill value is the fault of its own row only.
        values = _numbers(placed, column).values()
        negative = any(-180 <= value < 0 and value != _FLAT for value in values)
        if negative or key(_unit(placed, column)).startswith(("0s", "south0")):
            raise InputError(
                f"The column {column!r} of {source} seems to count from south: add 180 to count "
                "clockwise from north, or give directions such as SE."
            )
    return columns


def _conversion(option: str, column: str, unit: str, source: str) -> Callable[[float], float]:
    """From the unit in a column's heading to the option's."""
    if option == "height" and key(unit) in _METRES:
        return lambda value: value * _METRES[key(unit)]
    if option == "tilt" and unit.lower() in _PERCENT:
        return lambda value: float(np.degrees(np.arctan(value / 100)))
    if option == "height" or key(unit) in _OTHER_ANGLES:
        raise InputError(f"The column {column!r} of {source} is in {unit}: {_REMEDIES[option]}.")
    return lambda value: value


def own_surfaces(
    placed: PlacedPoints, elevations: Mapping[str, float], shared: SurfaceOptions, has_tilt: bool
) -> OwnSurfaces:
    """A blank cell takes the ``shared`` value. Without ``has_tilt``, its tilt is a stand-in."""
    source = placed.path.name if placed.path else "the table"
    columns = _angle_columns(placed, shared.surface, source)
    if not has_tilt and "tilt" not in columns:
        raise OptionError(
            "`surface='fixed'` needs a tilt: give `tilt`, in degrees from level, or give the "
            "points a column 'tilt'."
        )
    height = _height_column(placed, elevations, shared.surface, source)
    if height is not None:
        columns["height"] = height
    conversions = {
        option: _conversion(option, column, _unit(placed, column), source)
        for option, column in columns.items()
    }

    own = OwnSurfaces(columns, {}, {})
    for place in placed.places:
        surface = shared
        for option, column in columns.items():
            cell = placed.attributes[place.name].get(column)
            value = _value(cell)
            if isinstance(value, float):
                value = conversions[option](value)
            if value is not None:
                try:
                    surface = replace(surface, **{option: value})  # type: ignore[arg-type]
                except OptionError:
                    shown = label(cell)[:40]
                    own.faults[place.name] = f"has the {option} {shown!r}: {_REMEDIES[option]}."
            elif option == "tilt" and not has_tilt:
                own.faults[place.name] = "has no tilt: fill it in, or give `tilt` for such points."
        own.surfaces[place.name] = surface
    return own
