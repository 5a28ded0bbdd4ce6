"""A user's own function as a sky."""

from __future__ import annotations

from collections.abc import Callable
from copy import deepcopy
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from terrain_sun.base.errors import OptionError
from terrain_sun.sky.interface import Conditions, Sky

_SPACING = 0.25  # nothing is known of how the function varies from place to place


def _unpickle(function: bytes, name: str) -> _Checked:
    import cloudpickle

    return _Checked(cloudpickle.loads(function), name)


@dataclass(frozen=True)
class _Checked:
    function: Callable[[Conditions], Any]
    name: str

    def __reduce__(self) -> tuple[Any, ...]:
        import cloudpickle  # unlike pickle, it carries lambdas and closures to other processes

        return _unpickle, (cloudpickle.dumps(self.function), self.name)

    def __call__(self, at: Conditions) -> tuple[np.ndarray, np.ndarray]:
        result = self.function(deepcopy(at))  # the engine keeps these arrays for other calls
        if hasattr(result, "keys") and "dni" in result and "dhi" in result:
            result = result["dni"], result["dhi"]
        is_list = isinstance(result, tuple | list) or getattr(result, "ndim", 0) == 2
        if not is_list or len(result) != 2 or hasattr(result, "keys"):
            raise OptionError(
                f"The sky {self.name} did not return a pair: return (dni, dhi), the direct-normal "
                "and diffuse-horizontal irradiance in W/m2."
            )
        return self._values(result[0], "dni", at), self._values(result[1], "dhi", at)

    def _values(self, result: Any, what: str, at: Conditions) -> np.ndarray:
        try:
            values = np.array(np.broadcast_to(np.asarray(result, float), at.time.shape))
        except (TypeError, ValueError):
            found = (
                f"of shape {result.shape}" if hasattr(result, "shape") else type(result).__name__
            )
            raise OptionError(
                f"The sky {self.name} returned a {what} ({found}) that does not fit its "
                f"{at.time.size} instants: return one number, or one for each instant."
            ) from None
        usable = np.isfinite(values) & (values >= 0)
        if not usable.all():
            bad = usable.argmin()
            raise OptionError(
                f"The sky {self.name} returned a {what} of {values[bad]:g} with the sun "
                f"{at.sun_elevation[bad]:.2g} degrees high: return finite values of 0 or more."
            )
        return values


def custom_sky(sky: Sky | Callable[[Conditions], Any]) -> Sky:
    """The same sky, with its results checked, and able to travel to a cluster's workers."""
    if not isinstance(sky, Sky):
        sky = Sky(getattr(sky, "__name__", type(sky).__name__), sky, spacing=_SPACING)
    if not callable(sky.function):
        raise OptionError(f"The sky {sky.name} has no function: give one that takes Conditions.")
    if not (sky.altitude_step > 0 and (sky.spacing is None or sky.spacing > 0)):
        raise OptionError(f"The sky {sky.name} needs an altitude_step and a spacing above 0.")
    if isinstance(sky.function, _Checked):
        return sky
    return replace(sky, function=_Checked(sky.function, sky.name))
