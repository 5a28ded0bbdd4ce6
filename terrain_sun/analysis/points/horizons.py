"""Which measured horizon belongs to each point."""

from __future__ import annotations

from functools import cache
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from pyproj import Geod

from terrain_sun.base.errors import InputError, warn
from terrain_sun.dem.shapes.places import Place, PlacedPoints
from terrain_sun.tables.cells import MISSING
from terrain_sun.tables.horizons.profile import Profile
from terrain_sun.tables.horizons.read import Horizons, read_horizons
from terrain_sun.tables.points.columns import label
from terrain_sun.tables.read import find_column

_SUFFIXES = (".json", ".csv", ".txt", ".hor")
_SAME_PLACE = 500.0  # metres; PVGIS writes its position to about 100


class OwnHorizons(NamedTuple):
    """``profiles`` and ``faults`` go by a point's name. ``column`` is the user's, of ``files``."""

    profiles: dict[str, Profile]
    faults: dict[str, str]
    column: str | None
    files: list[Path]


def _file_column(placed: PlacedPoints, folder: Path) -> str | None:
    column = find_column(placed.columns, ("horizon file", "horizon"), "The table of points")
    if column is None or "file" in column.lower():
        return column
    # To a soil scientist, a horizon is a layer of the soil.
    cells = {label(attributes.get(column))[:200] for attributes in placed.attributes.values()}
    has_files = any(cell.lower().endswith(_SUFFIXES) or (folder / cell).is_file() for cell in cells)
    return column if has_files else None


def _profile_of(name: str, horizons: Horizons, names: set[str]) -> Profile | None:
    """A lone horizon serves every point, unless it bears the name of one."""
    if len(horizons) == 1 and names.isdisjoint(horizons):
        return next(iter(horizons.values()))
    return horizons.get(name)


def _warn_of_other_places(places: list[Place], profiles: dict[str, Profile]) -> None:
    earth, told = Geod(ellps="WGS84"), set()
    for place in places:
        profile = profiles.get(place.name)
        if profile is None or profile.position is None or profile in told:
            continue
        _, _, metres = earth.inv(place.longitude, place.latitude, *profile.position)
        if metres > _SAME_PLACE:
            told.add(profile)
            warn(
                f"{profile.source} is the horizon of a place {metres / 1000:.1f} km from point "
                f"{place.name!r}: check that it is the right file."
            )


def own_horizons(placed: PlacedPoints, shared: Any) -> OwnHorizons:
    """A point's own file comes before ``shared``, the value of the option."""
    folder = placed.path.parent if placed.path else Path()
    own = OwnHorizons({}, {}, _file_column(placed, folder), [])
    for_all = {} if shared is None else read_horizons(shared)
    if isinstance(shared, str | PathLike):
        own.files.append(Path(shared).expanduser())
    names, read = {place.name for place in placed.places}, cache(read_horizons)
    for place in placed.places:
        cell = label(placed.attributes[place.name].get(own.column or "")) if own.column else ""
        if cell in MISSING:
            profile = _profile_of(place.name, for_all, names)
        else:
            path = folder / Path(cell).expanduser()
            own.files.append(path)
            try:
                profile = _profile_of(place.name, read(path), set())
                if profile is None:
                    raise InputError(f"{path.name} has no rows with its name: add them.")
            except InputError as error:
                own.faults[place.name] = f"has a horizon that cannot be used. {error}"
                continue
        if profile is not None:
            own.profiles[place.name] = profile
    lacking = sorted(names - set(own.profiles) - set(own.faults)) if for_all else []
    if lacking:
        warn(
            f"`horizon` has no rows for {len(lacking)} of the points, such as {lacking[0]!r}, so "
            "only the DEM shades them: add their rows, or correct the names."
        )
    _warn_of_other_places(placed.places, own.profiles)
    return own
