"""TIFF's floating-point predictor, which makes smooth maps compress well, and its inverse.

Each row is split into four *planes*: the highest byte of every cell, then the second, and so on.
The file holds each byte's difference from the one before it, modulo 256.
"""

from __future__ import annotations

import numpy as np

from terrain_sun_kernels.compiling import kernel


@kernel
def predict(bits: np.ndarray, out: np.ndarray) -> None:
    """From rows of float32, viewed as uint32, to rows of four times as many bytes."""
    width = bits.shape[1]
    planes = np.zeros(4 * width + 1, np.uint8)  # a zero stands before the first byte
    for row in range(len(bits)):
        source, target = bits[row], out[row]
        for plane in range(4):
            part = planes[1 + plane * width :]
            shift = np.uint32(24 - 8 * plane)
            for c in range(width):
                part[c] = np.uint8(source[c] >> shift)
        for c in range(4 * width):
            target[c] = planes[c + 1] - planes[c]


@kernel
def restore(differences: np.ndarray, out: np.ndarray) -> None:
    """From rows of bytes back to rows of uint32."""
    width = out.shape[1]
    planes = np.empty((4, width), np.uint32)
    for row in range(len(out)):
        running = 0
        for plane in range(4):
            part = differences[row, plane * width :]
            for c in range(width):
                running += part[c]
                planes[plane, c] = running & 255
        for c in range(width):
            out[row, c] = planes[0, c] << 24 | planes[1, c] << 16 | planes[2, c] << 8 | planes[3, c]
