"""A cache with a budget in bytes, shared by the threads of one process."""

from __future__ import annotations

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any


class Cache:
    """Keeps the most recently used values. Each value must have ``nbytes``, or be None."""

    def __init__(self, budget: int) -> None:
        self.budget = budget
        self._values: OrderedDict[Hashable, Any] = OrderedDict()
        self._making: dict[Hashable, threading.Lock] = {}
        self._held = 0
        self._lock = threading.Lock()

    def __reduce__(self) -> tuple[Any, ...]:
        return Cache, (self.budget,)

    def get(self, key: Hashable, make: Callable[[], Any]) -> Any:
        """The value for ``key``. A thread that wants what another is making waits for it."""
        with self._lock:
            if key in self._values:
                self._values.move_to_end(key)
                return self._values[key]
            making = self._making.setdefault(key, threading.Lock())
        with making:
            try:
                with self._lock:
                    if key in self._values:
                        return self._values[key]
                value = make()
                self._keep(key, value)
                return value
            finally:
                self._making.pop(key, None)

    def _keep(self, key: Hashable, value: Any) -> None:
        with self._lock:
            if key not in self._values:
                self._values[key] = value
                self._held += _size(value)
            while self._held > self.budget:
                self._held -= _size(self._values.popitem(last=False)[1])


def _size(value: Any) -> int:
    return 200 + (0 if value is None else value.nbytes)
