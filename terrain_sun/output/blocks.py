"""Square blocks of a map, compressed as a GeoTIFF holds them."""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np
from isal import isal_zlib

from terrain_sun_kernels.packing import predict, restore
from terrain_sun_kernels.resample import halve_mean

BLOCK = 256  # cells along a side
_NAN_BITS = 0x7FC00000
_LEVEL = 1  # of deflate; speed matters more here than size


def count(cells: int) -> int:
    """How many blocks cover so many cells in a row."""
    return math.ceil(cells / BLOCK)


def squared(values: np.ndarray) -> np.ndarray:
    """A block at full size, padded with NaN."""
    if values.shape == (BLOCK, BLOCK):
        return np.require(values, np.float32, ("C", "W", "E"))
    out = np.full((BLOCK, BLOCK), np.nan, np.float32)
    out[: values.shape[0], : values.shape[1]] = values
    return out


def halved(block: np.ndarray, cyclic: bool) -> np.ndarray:
    """The block at half the resolution. Angles on a circle are picked, as a mean would be wrong."""
    if cyclic:
        return block[::2, ::2].copy()
    out = np.empty((len(block) // 2,) * 2, np.float32)
    halve_mean(block, out)
    return out


def _compress(bits: np.ndarray) -> bytes:
    """TIFF's floating-point predictor, then deflate."""
    differences = np.empty((len(bits), 4 * len(bits)), np.uint8)
    predict(bits, differences)
    return isal_zlib.compress(differences.data, _LEVEL)


@lru_cache(maxsize=16)
def _uniform(bits: int) -> bytes:
    return _compress(np.full((BLOCK, BLOCK), bits, np.uint32))


def void() -> bytes:
    """A compressed block of nodata."""
    return _uniform(_NAN_BITS)


def _is_uniform(block: np.ndarray) -> bool:
    """As at night, or on nodata. The corners settle most blocks without a look at the rest."""
    bits = block.view(np.uint32)
    return bool(bits[0, 0] == bits[-1, -1] and (bits == bits[0, 0]).all())


def encode(block: np.ndarray) -> bytes:
    bits = block.view(np.uint32)
    return _uniform(int(bits[0, 0])) if _is_uniform(block) else _compress(bits)


def decode(data: bytes) -> np.ndarray:
    differences = isal_zlib.decompress(data, bufsize=4 * BLOCK * BLOCK)
    bits = np.empty((BLOCK, BLOCK), np.uint32)
    restore(np.frombuffer(differences, np.uint8).reshape(BLOCK, -1), bits)
    return bits.view(np.float32)


def plain(block: np.ndarray) -> bytes:
    """Not compressed, for what is soon read again; one value if all are alike."""
    values = block[0, :1] if _is_uniform(block) else block
    return values.astype("<f4", copy=False).tobytes()


def from_plain(data: bytes) -> np.ndarray:
    values = np.frombuffer(data, "<f4")
    return values.reshape(math.isqrt(len(values)), -1)
