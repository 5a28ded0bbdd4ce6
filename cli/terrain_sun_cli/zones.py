"""The command that gives means over polygons."""

from typing import Annotated, Any

import typer

import terrain_sun as ts
from terrain_sun_cli.console import talking
from terrain_sun_cli.flags import Folder, Quiet, flags_of, keywords, last, one_or_many
from terrain_sun_cli.summaries import setting_lines, zone_lines


@flags_of("write_zones")
def zones(
    paths: Annotated[
        list[str],
        typer.Argument(
            metavar="DEM ZONES",
            help="The DEM, then its polygons as GeoPackage, Shapefile or GeoJSON.",
        ),
    ],
    output: Folder,
    quiet: Quiet = False,
    **flags: Any,
) -> None:
    """Hourly to yearly means over basins, fields or stands, without writing their maps."""
    with talking(quiet) as console:
        if len(paths) < 2:
            raise ts.OptionError("No zones given: name their file after the DEM.")
        *dem, polygons = paths
        folder = last(output, "-o", console.warn)
        options = keywords("write_zones", flags, console.warn)
        record = ts.write_zones(one_or_many(dem), polygons, folder, progress=console, **options)
        console.summary(
            [
                f"Wrote in {folder}: {', '.join(record['files'])}.",
                f"Zones: {record['zones']}. Units: {record['options']['units']}.",
                *zone_lines(record),
                *setting_lines(record),
            ]
        )
