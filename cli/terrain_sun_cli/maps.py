"""The commands that map a DEM."""

from typing import Annotated, Any

import typer

import terrain_sun as ts
from terrain_sun_cli.console import talking
from terrain_sun_cli.flags import Dems, Folder, Quiet, flags_of, keywords, last, one_or_many
from terrain_sun_cli.summaries import map_line, setting_lines


@flags_of("run")
def run(dem: Dems, output: Folder, quiet: Quiet = False, **flags: Any) -> None:
    """Map the sun that every cell gets, by year, month, day or hour."""
    with talking(quiet, "Interrupted. Add --resume to go on from the finished tiles.") as console:
        folder, options = last(output, "-o", console.warn), keywords("run", flags, console.warn)
        record = ts.run(one_or_many(dem), folder, progress=console, **options)
        maps = [map_line(entry) for entry in record["maps"]]
        console.summary([f"Wrote in {folder}, with run.json:", *maps, *setting_lines(record)])


@flags_of("write_shadow")
def shadow(
    dem: Dems,
    at: Annotated[
        list[str],
        typer.Option(
            metavar="TIME", help="Such as 2022-12-21T09:30+02:00. Without an offset, on --tz."
        ),
    ],
    output: Annotated[
        list[str], typer.Option("--output", "-o", metavar="FILE.tif", help="The GeoTIFF to write.")
    ],
    quiet: Quiet = False,
    **flags: Any,
) -> None:
    """Map sun (1) and shade (0) at one instant."""
    with talking(quiet) as console:
        if len(at) > 1:
            raise ts.OptionError(
                "A shadow is of one instant: give --at once, or run --periods hourly."
            )
        file = last(output, "-o", console.warn)
        options = keywords("write_shadow", flags, console.warn)
        record = ts.write_shadow(one_or_many(dem), at[0], file, progress=console, **options)
        credits: Any = record.get("downloads", [])
        console.summary(
            [
                f"Wrote {file} for {record['time']} (clock: {record['clock']}).",
                f"At the centre the sun stands at {record['sun_elevation']:.2f} degrees, "
                f"azimuth {record['sun_azimuth']:.2f}.",
                *(f"  {name}: mean {mean:.3f}" for name, mean in record["means"].items()),
                *(f"{one['data']}. {one['credit']}" for one in credits),
            ]
        )
