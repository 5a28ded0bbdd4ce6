"""From checked options to a run: opens its files, chooses its sky and fits it to the machine."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from terrain_sun.base.cache import Cache
from terrain_sun.base.downloads.service import (
    COPERNICUS,
    WEATHER_SERVICES,
    Credit,
    credit_line,
    is_named,
    refuse_addresses,
)
from terrain_sun.base.errors import OptionError
from terrain_sun.dem.grid import Grid
from terrain_sun.dem.source import Dem, open_source
from terrain_sun.dem.terrain.pyramid import Terrain
from terrain_sun.engine.core import Engine
from terrain_sun.engine.layers import PUBLIC_LAYERS, check_layers
from terrain_sun.engine.light import Light
from terrain_sun.engine.machine import Machine
from terrain_sun.engine.run import Run
from terrain_sun.engine.skies import ChosenSky, choose_sky
from terrain_sun.engine.surfaces import Surface
from terrain_sun.options.checks import choices
from terrain_sun.options.dem import InputOptions, TerrainOptions
from terrain_sun.options.run import RunOptions, WantedPoints
from terrain_sun.options.sun import SunOptions
from terrain_sun.options.time import Period
from terrain_sun.sky.custom import custom_sky
from terrain_sun.sun.timeline import Timeline

if TYPE_CHECKING:
    from terrain_sun.dem.shapes.area import Area
    from terrain_sun.dem.terrain.overlay import Overlay
    from terrain_sun.dem.terrain.sampling import Role


def open_terrain(
    dem: Any,
    inputs: InputOptions,
    options: TerrainOptions,
    sun: SunOptions,
    points: WantedPoints | None = None,
) -> tuple[Terrain, list[Credit]]:
    """The terrain, and the credits for what was downloaded of it."""
    if inputs.offline:
        refuse_addresses(dem, options.context, options.canopy, options.area)
    own_context, copernicus_around = _split_context(options.context)
    canopy = context = None
    credits: list[Credit] = []
    if _names_alone(dem, COPERNICUS, "the DEM"):
        from terrain_sun.dem.copernicus.opening import open_dem
        from terrain_sun.engine.services import site_box, terrain_reach

        site, far = site_box(options.area, points), copernicus_around or own_context is None
        source, context, credits = open_dem(site, inputs, terrain_reach(sun), far)
    else:
        source = open_source(dem, inputs)
        if copernicus_around:
            from terrain_sun.dem.copernicus.opening import open_context
            from terrain_sun.engine.services import terrain_reach

            context, credits = open_context(source, terrain_reach(sun), inputs.offline)
    if options.canopy is not None:
        canopy = _open_overlay(options.canopy, "canopy", source, inputs)
    if own_context is not None:
        own = _open_overlay(own_context, "context", source, inputs)
        context = replace(own, samplers=own.samplers + context.samplers) if context else own
    return Terrain(source, canopy, context), credits


def _split_context(context: Any) -> tuple[Any, bool]:
    """The user's own rasters, and whether the Copernicus DEM is to lie beyond them."""
    sources = context if isinstance(context, list | tuple) else [context]
    own = [one for one in sources if not is_named(one, COPERNICUS)]
    if len(own) == len(sources):
        return context, False
    return own or None, True


def _open_overlay(raster: Any, role: Role, dem: Dem, inputs: InputOptions) -> Overlay:
    from terrain_sun.dem.terrain.overlay import open_overlay

    return open_overlay(raster, role, dem, inputs)


def _names_alone(value: Any, service: str, role: str) -> bool:
    """Whether a source, or a list of them as the command gives it, is the service."""
    sources = value if isinstance(value, list | tuple) else [value]
    named = [is_named(one, service) for one in sources]
    if any(named) and not all(named):
        raise OptionError(f"{service} cannot be mixed with other sources of {role}: give it alone.")
    return any(named)


def _choose_sky(
    options: RunOptions, terrain: Terrain, area: Area | None, timeline: Timeline
) -> tuple[ChosenSky, list[Credit]]:
    if options.input.offline:
        refuse_addresses(options.real_sky.weather, options.sky.albedo)
    weather = options.real_sky.weather
    named = [name for name in WEATHER_SERVICES if _names_alone(weather, name, "`weather`")]
    if not named:
        return choose_sky(options, terrain, timeline), []
    from terrain_sun.engine.services import sky_from_service

    sky, credit = sky_from_service(named[0], options, terrain, area, timeline)
    return sky, [credit]


def open_area(options: TerrainOptions, grid: Grid) -> Area | None:
    if options.area is None:
        return None
    from terrain_sun.dem.shapes import area

    return area.open_area(options.area, grid)


def _choose_layers(stated: Any, surface: Surface) -> tuple[str, ...]:
    if stated is not None:
        return choices(stated, "layers", PUBLIC_LAYERS)
    return ("radiation", "best_tilt") if surface.options.surface == "best-tilt" else ("radiation",)


def _bytes_per_cell(engine: Engine, periods: tuple[str, ...]) -> int:
    """An upper estimate of what a cell takes while its tile is computed and compressed."""
    light, facets = engine.light, engine.light.surface.facets
    bands = 14  # of one task: twelve months, the year and the total
    if "hourly" in periods:
        bands = 25
    if "daily" in periods:
        bands = 31
    sums = len(engine.sums_needed) + (1 if facets > 1 else 0)
    copies = 2.5 * len(engine.layers) + 2  # layers as they are derived, joined and packed
    weights = 60 if light.atmosphere.scatters else 0  # of the steps in altitude
    survey = light.surface.poses().shape[1] + weights + 40
    horizons = 2 * light.sun.azimuths  # 16 bits each; all else is float32
    return int(horizons + 4 * ((sums * facets + copies) * bands + survey))


def _describe(opened: Any) -> Any:
    return None if opened is None else opened.describe()


def prepare(dem: Any, options: RunOptions, also: tuple[Period, ...] = ()) -> Run:
    """Nothing is computed yet. ``also`` adds to the default periods."""
    surface = Surface(options.surface)
    layers = _choose_layers(options.output.layers, surface)
    check_layers(layers, surface)  # before any file is opened

    terrain, credits = open_terrain(
        dem, options.input, options.terrain, options.sun, options.points
    )
    area = open_area(options.terrain, terrain.dem.grid)
    timeline = Timeline.of(options.time, float(terrain.geometry.centre.longitude))
    whole: Period = "annual" if timeline.whole_years else "total"
    periods = options.time.periods or (whole, "monthly", *also)
    sky, sky_credits = _choose_sky(options, terrain, area, timeline)
    credits += sky_credits
    light = Light(terrain.geometry, timeline, options.sun, sky.atmosphere, surface, Cache(0))
    engine = Engine(terrain, light, layers, options.output.units, area)

    height, width = (terrain.grid.window if area is None else area.window).shape
    padded_cells = height * (width + 32)  # rows are padded to whole vectors
    machine = Machine.fit(options.machine, padded_cells, _bytes_per_cell(engine, periods))
    terrain.cache.budget = light.cache.budget = machine.cache

    record = {
        "input": terrain.dem.describe(),
        "options": {
            **options.input.record(),
            "area": _describe(area),
            "context": _describe(terrain.context),
            "canopy": _describe(terrain.canopy),
            "periods": list(periods),
            **timeline.describe(),
            **options.sun.record(),
            **sky.options,
            **options.surface.record(),
            **options.output.record(),
            "layers": list(layers),
        },
        "sky_details": sky.details,
        "sky_repeatable": sky.repeatable,
    }
    if credits:
        record["downloads"] = credits
    notes = (*sky.notes, *map(credit_line, credits))
    own_sky = None if isinstance(options.sky.sky, str | None) else custom_sky(options.sky.sky)
    run = Run(engine, periods, machine, record, notes, options.machine, own_sky)
    run.plan  # noqa: B018 - refuses an annual sum of part of a year now, not when computing
    return run


def warn_of_edges(run: Run) -> None:
    """Say so if ground beyond the DEM is likely to shade the run's cells."""
    engine = run.engine
    shaded = not engine.light.sun.no_shadows and engine.timed_layers
    if shaded and engine.terrain.context is None and not engine.terrain.geometry.period:
        from terrain_sun.dem.terrain.edges import warn_of_missing_shadows

        warn_of_missing_shadows(engine.terrain.dem, run.window)
