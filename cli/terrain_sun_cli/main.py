"""The ``terrain-sun`` program."""

import gc
import os
import sys
from typing import Annotated

import typer

from terrain_sun import __version__
from terrain_sun_cli.maps import run, shadow
from terrain_sun_cli.points import points
from terrain_sun_cli.report import report
from terrain_sun_cli.station import station

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (run, shadow, points, station, report):
    app.command(no_args_is_help=True)(command)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"terrain-sun {__version__}")
        raise typer.Exit


@app.callback()
def _program(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """How much sun every cell of a DEM gets, with slope, aspect and terrain shadows."""


def _keep_freed_memory() -> None:
    """glibc gives a tile's large arrays back to the system, and then faults each page in again."""
    if sys.platform == "linux":
        import ctypes

        mallopt = getattr(ctypes.CDLL(None), "mallopt", lambda *_: 0)
        trim_threshold, top_pad, mmap_threshold = -1, -2, -3
        for option, megabytes in ((trim_threshold, 64), (top_pad, 64), (mmap_threshold, 32)):
            mallopt(option, megabytes << 20)


def main() -> None:
    # Tiles already fill the cores, and idle BLAS threads spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Loading the libraries makes many objects and little garbage.
    gc.set_threshold(100_000)
    _keep_freed_memory()
    try:
        app()
    finally:
        gc.freeze()  # spares a last search for garbage
