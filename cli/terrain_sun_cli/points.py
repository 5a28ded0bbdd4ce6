"""The command that answers for chosen places."""

import re
from pathlib import Path
from typing import Annotated, Any

import typer

import terrain_sun as ts
from terrain_sun_cli.console import talking
from terrain_sun_cli.flags import Folder, Quiet, flags_of, keywords, last, one_or_many
from terrain_sun_cli.summaries import point_lines, setting_lines


@flags_of("write_points")
def points(
    paths: Annotated[
        list[str],
        typer.Argument(
            metavar="DEM POINTS",
            help="The DEM, then a CSV (name,lon,lat or name,x,y) or GeoJSON unless --at is given.",
        ),
    ],
    output: Folder,
    at: Annotated[
        list[str] | None,
        typer.Option(
            metavar="LON,LAT",
            help="One point, also as 38.0044N,23.7397E or in degrees, minutes and seconds. "
            "May repeat.",
        ),
    ] = None,
    quiet: Quiet = False,
    **flags: Any,
) -> None:
    """Series, first and last sun, horizons and sun-path charts at chosen places."""
    with talking(quiet) as console:
        if not at and len(paths) < 2:
            raise ts.OptionError("No points given: name their file after the DEM, or use --at.")
        if (
            at
            and len(paths) > 1
            and Path(paths[-1]).suffix.lower() in (".csv", ".geojson", ".json", ".shp")
        ):
            raise ts.OptionError(f"Both {paths[-1]} and --at name points: leave one out.")
        dem, places = (paths, at) if at else (paths[:-1], paths[-1])
        folder = last(output, "-o", console.warn)
        options = keywords("write_points", flags, console.warn)
        record = ts.write_points(one_or_many(dem), places, folder, progress=console, **options)
        # A folder of files is named once.
        names = dict.fromkeys(re.sub("/.*", "/", name) for name in record["files"])
        left_out = f", {len(record['left_out'])} left out" if record["left_out"] else ""
        console.summary(
            [
                f"Wrote in {folder}: {', '.join(names)}.",
                f"Points: {record['points']}{left_out}. Units: {record['options']['units']}.",
                *point_lines(record),
                *setting_lines(record),
            ]
        )
