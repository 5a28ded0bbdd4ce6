"""The receiving surface: the ground itself, or a panel that is fixed or follows the sun.

A panel has *poses*, fixed orientations for which each cell's view of the sky is worked out. A
*facet* is one way to hold it through the day: best-tilt compares several, the others have one.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from terrain_sun.options.surface import SurfaceOptions

TRIAL_TILTS = np.arange(0.0, 91.0, 10.0)
# Degrees between poses: of a single axis's roll, and of two axes' tilt and turn. Two axes have a
# level pose, and then a ring of turns for each tilt.
_ROLL_STEP, _TILT_STEP, _TURN_STEP = 15, 30, 30
_TURNS = 360 // _TURN_STEP


def unit_vector(tilt: np.ndarray, facing: np.ndarray) -> np.ndarray:
    """East, north and up of the normal of a plane, (3, n)."""
    tilt, facing = np.broadcast_arrays(np.radians(tilt), np.radians(facing))
    return np.stack([np.sin(tilt) * np.sin(facing), np.sin(tilt) * np.cos(facing), np.cos(tilt)])


def _neighbours(place: np.ndarray, last: int) -> list[tuple[np.ndarray, np.ndarray]]:
    """The whole numbers on either side, from 0 to ``last``, with the weights of a linear blend."""
    lower = np.minimum(place.astype(int), last - 1)
    return [(lower, lower + 1 - place), (lower + 1, place - lower)]


@dataclass(frozen=True)
class Facet:
    """Normals (3, n or 1), and the (pose, weight) pairs that stand for them in diffuse light."""

    normals: np.ndarray
    blend: list[tuple[np.ndarray, np.ndarray]]


@dataclass(frozen=True)
class Surface:
    options: SurfaceOptions

    @property
    def is_ground(self) -> bool:
        return self.options.surface == "terrain"

    @property
    def moves(self) -> bool:
        return self.options.surface in ("single-axis", "two-axis", "best-tilt")

    @property
    def faces_equator(self) -> bool:
        return self.options.surface in ("fixed", "best-tilt") and self.options.facing is None

    @property
    def facets(self) -> int:
        return len(TRIAL_TILTS) if self.options.surface == "best-tilt" else 1

    def poses(self, south: bool = False) -> np.ndarray:
        """Normals (3, poses); ``south`` says that the place is south of the equator."""
        kind, facing = self.options.surface, self.options.facing
        if kind == "single-axis":
            return unit_vector(np.arange(-90.0, 91.0, _ROLL_STEP), np.array(90.0))
        if kind == "two-axis":
            tilts = np.repeat(np.arange(_TILT_STEP, 91.0, _TILT_STEP), _TURNS)
            turns = np.arange(len(tilts)) * _TURN_STEP
            return unit_vector(np.append(0, tilts), np.append(0, turns))
        tilts = TRIAL_TILTS if kind == "best-tilt" else np.array([self.options.tilt or 0.0])
        if facing is None:
            facing = 0 if south else 180
        return unit_vector(tilts, np.array(facing))

    def facet(self, number: int, south: bool, elevation: np.ndarray, azimuth: np.ndarray) -> Facet:
        """How a facet is held while the sun stands at these angles."""
        poses = self.poses(south)
        if self.options.surface == "single-axis":
            from pvlib.tracking import singleaxis

            # The axis is level and runs north to south.
            tracker = singleaxis(90 - elevation, azimuth, max_angle=90, backtrack=False)
            roll = np.nan_to_num(np.asarray(tracker["tracker_theta"]))
            normals = unit_vector(roll, np.array(90.0))
            blend = _neighbours((roll + 90) / _ROLL_STEP, 180 // _ROLL_STEP)
        elif self.options.surface == "two-axis":
            normals = unit_vector(90 - elevation, azimuth)
            blend = []
            for ring, ring_weight in _neighbours((90 - elevation) / _TILT_STEP, 90 // _TILT_STEP):
                for turn, turn_weight in _neighbours(azimuth / _TURN_STEP, _TURNS):
                    pose = np.where(ring == 0, 0, 1 + (ring - 1) * _TURNS + turn % _TURNS)
                    blend.append((pose, ring_weight * turn_weight))
        else:
            return Facet(poses[:, [number]], [(np.array(number), np.array(1.0))])
        # Scaled so that under an open sky the blend gives the exact (1 + cos tilt) / 2.
        scale = (1 + normals[2]) / sum(weight * (1 + poses[2, pose]) for pose, weight in blend)
        return Facet(normals, [(pose, weight * scale) for pose, weight in blend])
