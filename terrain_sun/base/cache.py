"""A cache with a budget in bytes, shared by the threads of one process."""

from __future__ import annotations

import threading
from collections import OrderedDict, defaultdict
from collections.abc import Callable, Hashable
from typing import Any

Key = tuple[Hashable, ...]


class Cache:
    """Keeps the most recently used values. Each value must have ``nbytes``, or be None.

    The first part of a key names its kind, and the kind that holds the most gives way. So the
    thousands of blocks that one coarse block is made of cannot push out the other coarse ones.
    No kind is cut below ``floor`` bytes, even if that breaks the budget.
    """

    def __init__(self, budget: int, floor: int = 0) -> None:
        self.budget, self._floor = budget, floor
        self._values: dict[Hashable, OrderedDict[Key, Any]] = defaultdict(OrderedDict)
        self._held: dict[Hashable, int] = defaultdict(int)
        self._making: dict[Key, threading.Lock] = {}
        self._lock = threading.Lock()

    def __reduce__(self) -> tuple[Any, ...]:
        return Cache, (self.budget, self._floor)

    def get(self, key: Key, make: Callable[[], Any]) -> Any:
        """The value for ``key``. A thread that wants what another is making waits for it."""
        with self._lock:
            values = self._values[key[0]]
            if key in values:
                values.move_to_end(key)
                return values[key]
            making = self._making.setdefault(key, threading.Lock())
        with making:
            try:
                with self._lock:
                    if key in values:
                        return values[key]
                value = make()
                self._keep(key, value)
                return value
            finally:
                self._making.pop(key, None)

    def _keep(self, key: Key, value: Any) -> None:
        with self._lock:
            held = self._held
            if key not in self._values[key[0]]:
                self._values[key[0]][key] = value
                held[key[0]] += _size(value)
            while sum(held.values()) > self.budget:
                kind = max(held, key=held.__getitem__)
                if held[kind] <= self._floor:
                    break
                held[kind] -= _size(self._values[kind].popitem(last=False)[1])


def _size(value: Any) -> int:
    # The key and its entry take room too, so that a million empty blocks are not free.
    return 200 + (0 if value is None else value.nbytes)
