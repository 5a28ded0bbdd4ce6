"""Every use of Numba's private parts. Each has a slower fallback that gives the same maps."""

from __future__ import annotations

import zlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba

# The versions whose cache has been read. With others it might load the wrong code in silence.
_FIRST_KNOWN, _LAST_KNOWN = (0, 61), (0, 68)


def accepted(**options: Any) -> dict[str, Any]:
    """Those of these undocumented options of ``njit`` that this Numba has."""
    try:
        from numba.core.cpu import CPUTargetOptions
    except ImportError:
        return {}
    return {name: value for name, value in options.items() if hasattr(CPUTargetOptions, name)}


@cache
def _checksum_of_sources() -> int:
    files = sorted(Path(__file__).parent.glob("*.py"))
    return zlib.crc32(b"".join(file.read_bytes() for file in files))


@cache
def quick_cache_class() -> type | None:
    """A better cache on disk than Numba's own, or None if this Numba is not known to take it."""
    if not _FIRST_KNOWN <= numba.version_info.short <= _LAST_KNOWN:
        return None
    try:
        from numba.core.caching import FunctionCache
        from numba.core.runtime import rtsys
    except ImportError:
        return None

    class QuickCache(FunctionCache):
        def load_overload(self, sig: Any, target_context: Any) -> Any:
            # Numba first imports all that a compiler could need, SciPy too, which takes a third
            # of a second. Code that is compiled already needs only the memory allocator.
            rtsys.initialize(target_context)
            with self._guard_against_spurious_io_errors():
                return self._load_overload(sig, target_context)

        def _index_key(self, sig: Any, codegen: Any) -> Any:
            # Numba's own key misses a change to a helper in another file.
            return *super()._index_key(sig, codegen), _checksum_of_sources()

    return QuickCache


def cached_njit(function: Callable[..., Any], **options: Any) -> Any:
    """As ``njit(cache=True)``, which is the fallback."""
    cache_class = quick_cache_class()
    if cache_class is None:
        return numba.njit(function, cache=True, **options)
    compiled: Any = numba.njit(function, **options)
    compiled._cache = cache_class(function)
    return compiled


def listen_to_compiler(hear: Callable[[Callable[..., Any]], None]) -> None:
    """From now on, call ``hear`` with each function that Numba begins to compile.

    The fallback is never to call it.
    """
    try:
        from numba.core.event import Listener, register
    except ImportError:
        return

    class Relay(Listener):
        def on_start(self, event: Any) -> None:
            function = getattr(event.data.get("dispatcher"), "py_func", None)
            if function is not None:
                hear(function)

        def on_end(self, event: Any) -> None:
            pass

    register("numba:compile", Relay())
