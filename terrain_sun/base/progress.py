"""How a long call tells what it is doing."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from itertools import count


@dataclass(frozen=True)
class Progress:
    """What a long call is doing. The function given as `progress` is called with these.

    Attributes
    ----------
    text : str
        The name of a stage, or with a total of 0 a message to show.
    done, total : int
        How many of the stage's parts are finished, and how many it has.
    """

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
    """Bytes in the largest unit that fits, to three digits."""
    for unit, factor in (("TB", 1e12), ("GB", 1e9), ("MB", 1e6)):
        if size >= factor:
            digits = ".3g" if size < 999 * factor else ".0f"  # .3g would turn to an exponent
            return f"{size / factor:{digits}} {unit}"
    return f"{size / 1e3:.0f} kB"
