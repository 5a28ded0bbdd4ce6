"""How a long call tells what it is doing."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from itertools import count


@dataclass(frozen=True)
class Progress:
    """``done`` of ``total`` parts of a stage; with a total of 0, ``text`` is a message to show."""

    text: str
    done: int = 0
    total: int = 0


Listener = Callable[[Progress], None]

COMPILING = Progress("Compiling kernels for this machine. That is needed only once.")


def counter(tell: Listener, text: str, total: int, done: int = 0) -> Callable[[], None]:
    """Announce a stage, and return a function to call after each of its parts."""
    numbers = count(done)

    def step() -> None:
        tell(Progress(text, next(numbers), total))

    step()
    return step


def size_text(size: float) -> str:
    for unit, factor in (("TB", 1e12), ("GB", 1e9), ("MB", 1e6)):
        if size >= factor:
            return (
                f"{size / factor:.3g} {unit}"
                if size < 999 * factor
                else f"{size / factor:.0f} {unit}"
            )
    return f"{size / 1e3:.0f} kB"
