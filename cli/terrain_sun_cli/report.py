"""The command that sums up a finished run."""

from pathlib import Path
from typing import Annotated, Any

import typer

import terrain_sun as ts
from terrain_sun_cli.console import talking
from terrain_sun_cli.flags import Quiet, flags_of, keywords


@flags_of("report")
def report(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The folder that `run` wrote.")],
    quiet: Quiet = False,
    **flags: Any,
) -> None:
    """Sum up a run on one HTML page, with its tables as CSV."""
    with talking(quiet) as console:
        page = ts.report(folder, progress=console, **keywords("report", flags, console.warn))
        console.summary([f"Wrote {page}, and its tables in {page.with_suffix('')}."])
