"""The ``terrain-sun`` program."""

import gc
import os
import sys
from collections.abc import Container
from typing import Annotated

import typer

from terrain_sun import __version__
from terrain_sun_cli.flags import add_flags, without_flags
from terrain_sun_cli.helping import Command, Program
from terrain_sun_cli.maps import run, shadow
from terrain_sun_cli.points import points
from terrain_sun_cli.report import report
from terrain_sun_cli.station import station
from terrain_sun_cli.zones import zones

_COMMANDS = (run, shadow, points, zones, station, report)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"terrain-sun {__version__}")
        raise typer.Exit


def _program(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """How much sun every cell of a DEM gets, with slope, aspect and terrain shadows."""


def build_app(with_flags: Container[str]) -> typer.Typer:
    """The program. Only the named commands get their flags, as making them takes time."""
    program = typer.Typer(
        cls=Program,
        callback=_program,
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    for command in _COMMANDS:
        made = add_flags(command) if command.__name__ in with_flags else without_flags(command)
        program.command(cls=Command, no_args_is_help=True)(made)
    return program


def __getattr__(name: str) -> typer.Typer:
    """``app`` is the whole program, for those who call it from Python."""
    if name != "app":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return build_app([command.__name__ for command in _COMMANDS])


def _keep_freed_memory() -> None:
    """glibc gives a tile's large arrays back to the system, and then faults each page in again."""
    if sys.platform == "linux":
        import ctypes

        mallopt = getattr(ctypes.CDLL(None), "mallopt", lambda *_: 0)
        trim_threshold, top_pad, mmap_threshold = -1, -2, -3  # their numbers in malloc.h
        for option, megabytes in ((trim_threshold, 64), (top_pad, 64), (mmap_threshold, 32)):
            mallopt(option, megabytes << 20)


def _restart_in_utf8() -> None:
    """Under an ASCII-only locale Python can open no file with another letter in its name."""
    if sys.getfilesystemencoding() == "ascii" and os.environ.get("PYTHONUTF8") != "1":
        os.execve(sys.executable, sys.orig_argv, os.environ | {"PYTHONUTF8": "1"})


def main() -> None:
    _restart_in_utf8()
    # Tiles already fill the cores, and idle BLAS threads spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Loading the libraries makes many objects and little garbage.
    gc.set_threshold(100_000)
    _keep_freed_memory()
    try:
        build_app(sys.argv[1:])()
    finally:
        gc.freeze()  # spares a last search for garbage
