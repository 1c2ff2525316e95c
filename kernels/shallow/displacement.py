"""Where water goes when an obstacle takes its place."""

import numpy as np

from ..arrays import Array, nearest
from .fields import DRY, WALL
from .ground import Floor


def displace(depth: Array, raised_before: Array, floor: Floor) -> tuple[Array, Array]:
    """The depth that each cell keeps, and the depth that it is handed.

    Water rides up and down with sculpted terrain. An obstacle does not scoop it up, but pushes it
    to the nearest water that is left. Where terrain has gone altogether, water goes the same way.
    """
    ground = floor.bed < WALL
    kept = np.clip(depth - (floor.raised - raised_before), 0, depth) * ground
    excess = depth - kept
    if excess.any():
        for takers in (kept > DRY, ground & (floor.raised == 0), ground):
            if takers.any():
                target = nearest(takers, sum(depth.shape)).ravel()
                return kept, np.bincount(target, excess.ravel(), depth.size).reshape(depth.shape)
    return kept, np.zeros_like(kept)
