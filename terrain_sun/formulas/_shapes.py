"""The daily profiles for any declination, in terms of cos(zenith) = level + swing * cos(angle)."""

from __future__ import annotations

import numpy as np

from terrain_sun.formulas._day import half_arc, ratio

# Kaplanis's own radius of the Earth, and the height of his even atmosphere.
_EARTH_KM = 6350.0
_ATMOSPHERE_KM = 2.5
_NODES = 96  # samples from noon to sunset, for the day's integral


def liu_jordan(level: np.ndarray, swing: np.ndarray, angle: np.ndarray) -> np.ndarray:
    # With cos(zenith) in place of cos w - cos ws, the textbook form also holds in polar day.
    sunset = half_arc(level, swing)
    height = np.maximum(level + swing * np.cos(angle), 0)
    return ratio(np.pi / 24 * height, level * sunset + swing * np.sin(sunset), 0.0)


def collares_pereira_rabl(level: np.ndarray, swing: np.ndarray, angle: np.ndarray) -> np.ndarray:
    sunset = half_arc(level, swing)
    season = np.sin(sunset - np.pi / 3)
    a, b = 0.409 + 0.5016 * season, 0.6609 - 0.4767 * season
    moment = level * np.sin(sunset) + swing * (sunset / 2 + np.sin(2 * sunset) / 4)
    mean_cosine = ratio(moment, level * sunset + swing * np.sin(sunset), 1.0)
    return liu_jordan(level, swing, angle) * (a + b * np.cos(angle)) / (a + b * mean_cosine)


def kaplanis(
    level: np.ndarray, swing: np.ndarray, angle: np.ndarray, clearness: np.ndarray
) -> np.ndarray:
    level, swing, k = (term[..., None] for term in np.broadcast_arrays(level, swing, clearness))
    sunset = half_arc(level, swing)
    nodes = sunset * (np.arange(_NODES) + 0.5) / _NODES

    def path(w: np.ndarray) -> np.ndarray:
        rise = _EARTH_KM * np.maximum(level + swing * np.cos(w), 0)
        return np.sqrt(rise**2 + (_EARTH_KM + _ATMOSPHERE_KM) ** 2 - _EARTH_KM**2) - rise

    def shape(angle: np.ndarray, mean_path: np.ndarray) -> np.ndarray:
        extinction = -np.log(np.maximum(k, 1e-6)) / mean_path
        now, last = (
            np.exp(-extinction * (path(w) - path(np.zeros(1)))) * np.cos(w) for w in (angle, sunset)
        )
        return np.maximum(now - last, 0)

    mean_path = path(nodes).mean(-1, keepdims=True)
    for _ in range(3):  # the mean path is weighted by the shape, which depends on it in turn
        weight = shape(nodes, mean_path) + 1e-300
        mean_path = (path(nodes) * weight).sum(-1, keepdims=True) / weight.sum(-1, keepdims=True)
    area = shape(nodes, mean_path).mean(-1, keepdims=True) * sunset * 24 / np.pi
    angle = np.asarray(angle)[..., None]
    night = level + swing * np.cos(angle) <= 0
    return np.where(night, 0.0, ratio(shape(angle, mean_path), area, 0.0))[..., 0]


def by_name(
    profile: str, level: np.ndarray, swing: np.ndarray, angle: np.ndarray, clearness: np.ndarray
) -> np.ndarray:
    if profile == "kaplanis":
        return kaplanis(level, swing, angle, clearness)
    return (liu_jordan if profile == "liu-jordan" else collares_pereira_rabl)(level, swing, angle)
