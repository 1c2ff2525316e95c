"""What land does to the sea: a map of each band's share of its open height, surf and depth."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, smoothstep
from ..grid import Grid
from .layout import BANDS

DEEP = 200.0  # m, wherever there is no ground

# Channels, after each band's gain. An image holds them four to a layer.
DEPTH, SURF, LIFT, PRESENCE = range(BANDS, BANDS + 4)  # LIFT raises the sea to a river's level
ZONE, PLUME, HEIGHT = range(BANDS + 4, BANDS + 7)  # m outside exclusion zones; river; m of waves
LAYERS = 3
FAR_FROM_ZONES = 1000.0
OPEN_SEA = np.array([1, 1, 1, 1, DEEP, 0, 0, 1, FAR_FROM_ZONES, 0, 0, 0], np.float32)

# Surf shows on crests, from and to these heights as shares of the waves' there.
SURF_CRESTS = (-0.05, 0.4)
SURF_TROUGHS = 0.16  # how much of it is left between them
SWASH = 0.35  # of the waves' height: water shallower than this, over a beach, is white


@dataclass
class Coast:
    grid: Grid
    values: Array  # (rows, columns, channels). Its edge is open sea.

    @property
    def pixels(self) -> Array:
        return np.concatenate(np.split(self.values, LAYERS, axis=2))


def at(coast: Coast | None, xy: Array) -> Array:
    if coast is None:
        return np.tile(OPEN_SEA, (len(xy), 1))
    cells, weights = coast.grid.corners(coast.grid.to_local(xy))
    values = coast.values.reshape(-1, len(OPEN_SEA))[cells]
    return np.asarray((weights[:, None].astype(np.float32) @ values)[:, 0])


def surf(shore: Array, height: Array) -> Array:
    """The foam on water that stands `height` above the level."""
    waves = shore[:, HEIGHT] + 1e-4
    crests = smoothstep(*SURF_CRESTS, height / waves) * (1 - SURF_TROUGHS) + SURF_TROUGHS
    swash = smoothstep(SWASH, 0.0, (shore[:, DEPTH] + height) / waves)
    return np.asarray(shore[:, SURF] * crests + swash * smoothstep(0.0, 0.1, waves) * 0.8)
