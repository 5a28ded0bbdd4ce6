"""From the user's points and options to a run at those points. Nothing is computed yet."""

from __future__ import annotations

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any, get_args

from terrain_sun.analysis.edges import warn_of_edge_over_points
from terrain_sun.analysis.places import off_nodata, tell_problems, users_columns
from terrain_sun.analysis.points.horizons import OwnHorizons, own_horizons
from terrain_sun.analysis.points.point import Point
from terrain_sun.analysis.points.run import PointRun
from terrain_sun.analysis.points.surfaces import own_surfaces
from terrain_sun.base.errors import OptionError
from terrain_sun.dem.shapes.places import place_points
from terrain_sun.engine.prepare import prepare
from terrain_sun.options.checks import choice
from terrain_sun.options.points import HorizonOptions, IdOptions
from terrain_sun.options.run import RunOptions
from terrain_sun.options.surface import SurfaceKind
from terrain_sun.options.time import Period
from terrain_sun.options.weather import StationOptions


def _horizon_note(horizons: OwnHorizons, count: int, alone: bool) -> str:
    rule = "in place of the DEM's skyline" if alone else "wherever it is above the DEM's skyline"
    highest = max(profile.elevations.max() for profile in horizons.profiles.values())
    return (
        f"A measured horizon, highest {highest:.1f} degrees, counts at "
        f"{len(horizons.profiles)} of {count} points, {rule}."
    )


def _horizon_record(horizon: Any) -> str | None:
    if horizon is None:
        return None
    return str(horizon) if isinstance(horizon, str | PathLike) else f"a {type(horizon).__name__}"


def prepare_points(
    dem: Any,
    points: Any,
    keywords: Mapping[str, Any],
    also: tuple[Period, ...] = (),
    skylines: bool = True,
) -> PointRun:
    """``also`` adds to the default periods. ``skylines`` says that the caller will use them."""
    id_column = IdOptions.from_keywords(keywords).id_column
    measured = HorizonOptions.from_keywords(keywords)
    reading = StationOptions(encoding=keywords.get("encoding"), decimal=keywords.get("decimal"))
    run_keywords = dict(keywords)
    if keywords.get("weather") is None:  # then these serve only the points' file
        run_keywords |= {"encoding": None, "decimal": None}
    surface = choice(keywords.get("surface", "terrain"), "surface", get_args(SurfaceKind))
    has_tilt = surface != "fixed" or "tilt" in keywords
    if not has_tilt:
        run_keywords["tilt"] = 0  # a stand-in, as each point must then bring its own
    options = RunOptions.from_keywords(run_keywords)
    run = prepare(dem, options, also)
    terrain = run.engine.terrain

    placed = place_points(
        points,
        terrain.dem.grid,
        encoding=reading.encoding,
        decimal=reading.decimal,
        id_column=id_column,
    )
    placed, elevations = off_nodata(placed, terrain.dem)
    if not placed.places:
        tell_problems(placed)
    surfaces = own_surfaces(placed, elevations, options.surface, has_tilt)
    placed = placed.without(surfaces.faults)
    horizons = own_horizons(placed, measured.horizon)
    placed = placed.without(horizons.faults)
    tell_problems(placed)
    if measured.horizon_mode == "replace" and not horizons.profiles:
        raise OptionError(
            "`horizon_mode='replace'` needs a measured horizon: give `horizon`, or leave it out."
        )

    if not options.sun.no_shadows and (skylines or run.engine.timed_layers):
        # A measured horizon has seen what lies beyond the DEM.
        unmeasured = [place for place in placed.places if place.name not in horizons.profiles]
        warn_of_edge_over_points(terrain, unmeasured)

    notes = list(run.notes)
    if surfaces.columns:
        taken = (f"{option} from {column!r}" for option, column in surfaces.columns.items())
        notes.append(f"Each point has its own {', '.join(taken)}.")
    alone = measured.horizon_mode == "replace" or options.sun.no_shadows
    if horizons.profiles:
        notes.append(_horizon_note(horizons, len(placed.places), alone))
    recorded = run.record["options"] | {
        "tilt": options.surface.tilt if has_tilt else None,
        "id_column": id_column,
        "horizon": _horizon_record(measured.horizon),
        "horizon_mode": measured.horizon_mode,
    }
    weather = options.real_sky.weather
    inputs = [placed.path, weather, *horizons.files]
    return PointRun(
        run=run,
        points=[
            Point(
                place,
                elevations[place.name],
                surfaces.surfaces[place.name],
                horizons.profiles.get(place.name),
            )
            for place in placed.places
        ],
        users_columns=users_columns(placed),
        own_surfaces=bool(surfaces.columns),
        horizon_alone=alone,
        record=run.record | {"options": recorded, "notes": notes},
        problems=placed.problems,
        inputs=[Path(one) for one in inputs if isinstance(one, str | PathLike)],
    )
