"""How the package is compiled: free of the GIL, and cached on disk where that is possible.

A *kernel* is called from Python. A *helper* is called only by kernels, and is inlined there, so
it costs nothing to give a step a name.
"""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from numba import njit

from terrain_sun_kernels.numba_private import accepted, cached_njit, listen_to_compiler

# NumPy's error model lets a division by zero give inf or NaN, where Python's would test for it.
_COMMON = {"error_model": "numpy", **accepted(no_cfunc_wrapper=True)}
_KERNEL = {**_COMMON, "nogil": True}
# Helpers allocate nothing, so they can do without counting references to their arrays (`_nrt`).
_HELPER = {**_COMMON, "forceinline": True, **accepted(no_cpython_wrapper=True, _nrt=False)}


def kernel(function: Callable[..., Any]) -> Any:
    """Compile a function that Python calls."""
    try:
        return cached_njit(function, **_KERNEL)
    except RuntimeError:  # neither the install nor the home folder can be written
        return njit(function, **_KERNEL)


def helper(function: Callable[..., Any]) -> Any:
    """Compile a function that only kernels call. It must not allocate."""
    return njit(function, **_HELPER)


_waiting: set[Callable[[], None]] = set()
_waiting_lock = threading.RLock()


def _tell_those_waiting(compiled: Callable[..., Any]) -> None:
    if not str(compiled.__module__).startswith(f"{__package__}."):
        return  # one of the user's own functions
    with _waiting_lock:
        while _waiting:
            _waiting.pop()()


# One listener for good: Numba's list of them cannot be changed safely while a thread compiles.
listen_to_compiler(_tell_those_waiting)


@contextmanager
def on_first_compile(tell: Callable[[], None]) -> Iterator[None]:
    """Call ``tell`` once if any thread has to compile a kernel while the block runs.

    The call comes on the thread that compiles, which may be working for another caller. So an
    error in ``tell`` is not raised there, but here, when the block ends.
    """
    errors: list[Exception] = []

    def tell_safely() -> None:
        try:
            tell()
        except Exception as error:
            errors.append(error)

    with _waiting_lock:
        _waiting.add(tell_safely)
    try:
        yield
    finally:
        with _waiting_lock:
            _waiting.discard(tell_safely)
    if errors:
        raise errors[0]
