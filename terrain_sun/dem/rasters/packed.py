"""Heights that are packed into the red, green and blue of an image, as web maps store them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from terrain_sun.base.errors import InputError, held_warnings
from terrain_sun.dem.checks import EARTHLY, patches
from terrain_sun.dem.grid import Window
from terrain_sun.dem.rasters.band import Band
from terrain_sun.dem.rasters.raster import Coding, Request

# Red, green and blue are the bytes of one number. Its step and its zero [m]:
_PACKINGS = {"mapbox": (0.1, -10_000), "terrarium": (1 / 256, -32_768)}
_BLACK, _WHITE = 0, 256**3 - 1  # no height on the Earth in either packing, and so voids


def with_packing(open_band: Callable[[Request], Band], request: Request) -> Band:
    """The band that was asked for, or the heights in its raster's colours."""
    first = open_band(request)
    is_colour = first.coding.dtype == np.uint8 and first.band_count in (3, 4)
    if not is_colour or request.band is not None or not request.heights:
        return first
    with held_warnings():  # the first band has given them
        others = [open_band(replace(request, band=n + 1)) for n in range(1, first.band_count)]
    colours = [first, *others]
    parts = [_packed(colours, window) for window in patches(first.grid.window, 64, 3)]
    sample = np.concatenate([numbers[~void] for numbers, void in parts])
    fitting = [packing for packing in _PACKINGS if _is_earthly(sample, packing)]
    if fitting and request.packing not in fitting:
        raise InputError(
            f"{first.name} is a colour image that seems to hold packed heights: give "
            f"`packing={fitting[0]!r}`."
        )
    return first if request.packing is None else PackedBand(colours, request)


def _is_earthly(numbers: np.ndarray, packing: str) -> bool:
    """The two packings share no colour that is a height on the Earth."""
    step, zero = _PACKINGS[packing]
    heights = zero + step * numbers
    return bool(numbers.size and np.mean((heights > EARTHLY[0]) & (heights < EARTHLY[1])) > 0.99)


def _packed(colours: list[Band], window: Window) -> tuple[np.ndarray, np.ndarray]:
    """The packed numbers, and where they are void."""
    (red, masked), (green, _), (blue, _) = (colour.stored(window) for colour in colours[:3])
    numbers = (red.astype(np.int32) << 16) | (green.astype(np.int32) << 8) | blue
    void = (numbers == _BLACK) | (numbers == _WHITE)
    if masked is not None:
        void |= masked
    if len(colours) == 4:
        void |= colours[3].stored(window)[0] == 0
    for fill in colours[0].coding.nodata:  # any one colour takes that value on true ground too
        void |= (red == fill) & (green == fill) & (blue == fill)
    return numbers, void


class PackedBand(Band):
    def __init__(self, colours: list[Band], request: Request) -> None:
        red = colours[0]
        self.name, self.paths, self.files, self.grid = red.name, red.paths, red.files, red.grid
        self._colours = colours
        self.settle_crs(red.grid.crs, replace(request, crs=None))
        self.settle_coding(Coding(np.dtype(float), unit="m", packing=request.packing), request)

    def stored(self, window: Window) -> tuple[np.ndarray, np.ndarray]:
        numbers, void = _packed(self._colours, window)
        step, zero = _PACKINGS[str(self.coding.packing)]
        return (zero + step * numbers).round(8), void  # rounded, so that `nodata` can match

    def recipe(self) -> tuple[Any, ...]:
        return super().recipe(), self._colours[0].recipe()

    def fingerprint(self) -> str:
        return "".join(colour.fingerprint() for colour in self._colours)
