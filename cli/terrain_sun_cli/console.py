"""What the user sees: a progress bar, warnings, a summary, and errors as one line."""

from __future__ import annotations

import signal
import sys
import time
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import typer

import terrain_sun as ts
from terrain_sun_cli.flags import with_flag_names

_LOG_EVERY = 15.0  # seconds between lines of progress where there is no terminal
_INTERRUPTED = 130


def _line(text: object, error: bool = False) -> None:
    stream = sys.stderr if error else sys.stdout
    # Names from users' files must neither steer the terminal nor trip over its code page.
    plain = "".join(sign if sign.isprintable() else " " for sign in with_flag_names(str(text)))
    encoding = stream.encoding or "utf-8"
    print(plain.encode(encoding, "replace").decode(encoding), file=stream, flush=True)


class Console:
    """Call it with each ``Progress``. Summaries go to standard output, all else to errors."""

    def __init__(self, quiet: bool) -> None:
        self._quiet = quiet
        self._began = self._logged = time.perf_counter()
        self._bar: Any = None
        self._stage: tuple[str, float, int] = ("", 0.0, 0)
        self._warned: set[str] = set()

    def __call__(self, progress: ts.Progress) -> None:
        if self._quiet:
            return
        if not progress.total:
            _line(progress.text, error=True)
            return
        if progress.text != self._stage[0]:
            self._stage = progress.text, time.perf_counter(), progress.done
            self.close()
        (self._draw if sys.stderr.isatty() else self._log)(progress)

    def _draw(self, progress: ts.Progress) -> None:
        if self._bar is None:
            from rich import console
            from rich import progress as bars

            columns = "{task.description}", bars.BarColumn(), bars.TaskProgressColumn()
            self._bar = bars.Progress(
                *columns,
                bars.TimeRemainingColumn(),
                "left",
                console=console.Console(stderr=True),
                transient=True,
                refresh_per_second=4,
            )
            self._bar.add_task(progress.text, total=progress.total, completed=progress.done)
            self._bar.start()
        self._bar.update(self._bar.task_ids[0], completed=progress.done)

    def _log(self, progress: ts.Progress) -> None:
        now, (_, since, first) = time.perf_counter(), self._stage
        if now - self._logged > _LOG_EVERY and progress.done > first:
            self._logged = now
            left = (now - since) * (progress.total - progress.done) / (progress.done - first)
            share = progress.done / progress.total
            _line(f"{progress.text}: {share:.0%}, about {_duration(left)} left", error=True)

    def warn(self, message: Warning | str, *_: Any) -> None:
        if str(message) not in self._warned:
            self._warned.add(str(message))
            _line(f"Warning: {message}", error=True)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.stop()
            self._bar = None

    def summary(self, lines: Sequence[str]) -> None:
        """The closing lines, followed by the time taken."""
        self.close()
        if not self._quiet:
            for line in [*lines, f"Done in {_duration(time.perf_counter() - self._began)}."]:
                _line(line)


def _duration(seconds: float) -> str:
    if seconds < 100:
        return f"{seconds:.1f} s"
    return f"{seconds / 60:.0f} min" if seconds < 6000 else f"{seconds / 3600:.1f} h"


@contextmanager
def talking(quiet: bool, interrupted: str = "Interrupted.") -> Iterator[Console]:
    """Run a command: exit status 2 for bad input or usage, 1 for anything else."""
    console = Console(quiet)
    # A polite kill, as from a batch system, tidies up as Ctrl-C does.
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            warnings.simplefilter("always", ts.TerrainSunWarning)
            warnings.showwarning = console.warn  # type: ignore[assignment]
            try:
                yield console
            finally:
                console.close()
    except ts.TerrainSunError as error:
        _line(f"Error: {error}", error=True)
        usage = isinstance(error, ts.InputError | ts.OptionError | ts.OutputError)
        raise typer.Exit(2 if usage else 1) from None
    except MemoryError:
        _line("Error: Memory ran out: give a smaller --memory or fewer --workers.", error=True)
        raise typer.Exit(1) from None
    except KeyboardInterrupt:
        _line(interrupted, error=True)
        raise typer.Exit(_INTERRUPTED) from None
    finally:
        signal.signal(signal.SIGTERM, before)
