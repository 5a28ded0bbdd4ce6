"""The layers that a run can give. A new one is an entry in ``LAYERS``."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from terrain_sun.base.errors import OptionError
from terrain_sun.engine.inputs import STATIC_INPUTS, TIMED_INPUTS
from terrain_sun.engine.surfaces import Surface

ENERGY = None
"""As a layer's units: it is computed in Wh/m2, and given in the units that the user chose."""

Ramp = Literal["sun", "plain", "ratio", "compass"]
"""Colours: from dark to bright, neutral, to either side of 1, or in a circle from 0 to 360."""


@dataclass(frozen=True)
class Layer:
    """How a layer is made and shown.

    Attributes
    ----------
    needs : names of inputs, which ``engine/inputs.py`` lists. If any is timed, so is the layer.
    compute : takes those inputs in that order, and gives (period, row, column), or (row, column)
        for a static layer. It must work cell by cell, and leave its arguments unchanged.
    cyclic : the values are angles that come round at 360, so they cannot be averaged.
    public : whether users can ask for it.
    """

    title: str
    units: str | None
    needs: tuple[str, ...]
    compute: Callable[..., np.ndarray]
    ramp: Ramp = "sun"
    cyclic: bool = False
    public: bool = True

    def __post_init__(self) -> None:
        known = [*TIMED_INPUTS, *STATIC_INPUTS]
        if not self.needs or not set(self.needs) <= set(known):
            raise ValueError(f"{self.title} needs {self.needs}: choose from {', '.join(known)}.")
        if self.units is ENERGY and not self.sums:
            raise ValueError(f"{self.title} has no time axis, so it must name its own units.")

    @property
    def sums(self) -> tuple[str, ...]:
        """The sums over time behind it. A layer without any has no time axis."""
        names = (name for need in self.needs for name in TIMED_INPUTS.get(need, ()))
        return tuple(dict.fromkeys(names))


def as_is(values: np.ndarray) -> np.ndarray:
    return values


def ratio(radiation: np.ndarray, level_ground: np.ndarray) -> np.ndarray:
    """NaN while the level ground is dark."""
    with np.errstate(over="ignore"):
        return radiation / np.where(level_ground > 0, level_ground, np.float32(np.nan))


def slope(normals: np.ndarray) -> np.ndarray:
    x, y, z = normals
    return np.degrees(np.arctan2(np.hypot(x, y), z))


def aspect(normals: np.ndarray, north: np.ndarray) -> np.ndarray:
    """Level cells have none."""
    x, y, _ = normals
    eastward = x * north[1] - y * north[0]
    northward = x * north[0] + y * north[1]
    degrees = np.degrees(np.arctan2(eastward, northward)) % 360
    degrees[degrees >= 360] = 0  # a tiny negative angle rounds to 360
    degrees[(x == 0) & (y == 0)] = np.nan
    return degrees


LAYERS = {
    "radiation": Layer("Solar radiation", ENERGY, ("radiation",), as_is),
    "beam": Layer("Beam radiation", ENERGY, ("beam",), as_is),
    "diffuse": Layer("Diffuse radiation", ENERGY, ("diffuse",), as_is),
    "reflected": Layer("Ground-reflected radiation", ENERGY, ("reflected",), as_is),
    "sun_hours": Layer("Time in direct sun", "h", ("sun_hours",), as_is),
    "flat_ratio": Layer(
        "Ratio to open, level ground", "1", ("radiation", "flat"), ratio, ramp="ratio"
    ),
    "equator_ratio": Layer(
        "Ratio to open, level ground on the equator",
        "1",
        ("radiation", "equator"),
        ratio,
        ramp="ratio",
    ),
    "best_tilt": Layer("Best equator-facing tilt", "degree", ("best_tilt",), as_is, ramp="plain"),
    "slope": Layer("Slope", "degree", ("normals",), slope, ramp="plain"),
    "aspect": Layer(
        "Aspect, clockwise from true north",
        "degree",
        ("normals", "north"),
        aspect,
        ramp="compass",
        cyclic=True,
    ),
    "sky_view": Layer("Sky-view factor", "1", ("sky_view",), as_is, ramp="plain"),
    # What a report needs besides.
    "elevation": Layer("Elevation", "m", ("heights",), as_is, public=False),
    "flat": Layer("Radiation on open, level ground", ENERGY, ("flat",), as_is, public=False),
    "equator": Layer(
        "Radiation on open, level ground on the equator", ENERGY, ("equator",), as_is, public=False
    ),
}


class _PublicNames(Sequence[str]):
    """A view of the table, not a copy, so that it sees an entry that is added later."""

    def _names(self) -> list[str]:
        return [name for name, layer in LAYERS.items() if layer.public]

    def __getitem__(self, index: Any) -> Any:
        return self._names()[index]

    def __len__(self) -> int:
        return len(self._names())


PUBLIC_LAYERS: Sequence[str] = _PublicNames()


def check_layers(layers: Iterable[str], surface: Surface) -> None:
    """Refuse a layer that needs an input which this surface does not have."""
    kind = surface.options.surface
    for name in layers:
        needs = LAYERS[name].needs
        if "best_tilt" in needs and kind != "best-tilt":
            raise OptionError(
                f"The layer {name} needs `surface='best-tilt'`: add it, or drop the layer."
            )
        if "sky_view" in needs and surface.moves:
            raise OptionError(
                f"`surface={kind!r}` has no single sky view: drop the layer {name}, "
                "or choose terrain, horizontal or fixed as the `surface`."
            )


PHOTONS = "mol/m2"
"""In these units, radiation counts only the photons from 400 to 700 nm, which plants can use."""

MOLES_PER_MEGAJOULE = 2.04
"""In global radiation at the ground: Meek et al. (1984), Agronomy Journal 76, 939-945."""

_PER_WATT_HOUR = {
    "kWh/m2": 1e-3,
    "Wh/m2": 1.0,
    "MJ/m2": 3.6e-3,
    PHOTONS: 3.6e-3 * MOLES_PER_MEGAJOULE,
}
_COLUMN_ENDINGS = {"1": "", "h": "", "degree": "_deg"}


def scale_of(units: str, hours: np.ndarray) -> np.ndarray:
    """What turns Wh/m2 into ``units``, in periods of these lengths."""
    return 1 / hours if units == "W/m2" else np.array([_PER_WATT_HOUR[units]])


def title_of(name: str, units: str) -> str:
    """A layer's title, where radiation is given in ``units``."""
    layer = LAYERS[name]
    if layer.units is ENERGY and units == PHOTONS:
        return f"{layer.title}, as photosynthetically active photons"
    return layer.title


def column_name(name: str, units: str) -> str:
    """A table's heading that carries the unit, such as radiation_kwh_m2."""
    if units in _COLUMN_ENDINGS:
        return name + _COLUMN_ENDINGS[units]
    return f"{name}_{units.lower().replace('/', '_')}"
