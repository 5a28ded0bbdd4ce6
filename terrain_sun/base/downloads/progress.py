"""Lets a public function hear of the downloads that are made while its run is prepared."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from terrain_sun.base.progress import Listener, counter

_listener: ContextVar[Listener] = ContextVar("download_listener", default=lambda progress: None)


@contextmanager
def downloads_told_to(tell: Listener) -> Iterator[None]:
    token = _listener.set(tell)
    try:
        yield
    finally:
        _listener.reset(token)


def download_counter(text: str, total: int) -> Callable[[], None]:
    """Announce a stage, and return a function to call after each of its parts."""
    return counter(_listener.get(), text, total)
