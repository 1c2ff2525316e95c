"""Keeping a river at its drawn level.

An artist draws slope, depth and discharge freely, but friction allows only two of the three. Left
alone, a steep river would drain to a trickle and a flat one would back up. So the bed is made
rougher where the slope is too steep for the flow, and the water is pushed where it is too gentle.
"""

import numpy as np

from ..arrays import LINKS, Array, blur, length
from ..scene import GRAVITY

_ROUGHEST = 0.3  # Manning's n
_STEEPEST = 0.3  # anything steeper is a fall, and is left to run


def steer(
    level: Array, depth: Array, velocity: Array, manning: float, cell: float
) -> tuple[Array, Array]:
    """Manning's n for each cell, and the acceleration (ny, nx, 2) of its west and south faces."""
    wet, speed = depth > 0, length(velocity)
    flux = depth * speed
    if not flux.any():
        return np.full(depth.shape, manning), np.zeros_like(velocity)

    # The power that the slope gives, and that friction would take.
    given, moving = np.zeros(depth.shape), np.zeros_like(velocity)
    for axis, (low, high) in enumerate(LINKS):
        both = wet[low] & wet[high]
        slope = np.where(both, level[low] - level[high], 0) / cell
        moving[..., axis][high] = (
            0.5 * both * (velocity[..., axis][low] + velocity[..., axis][high])
        )
        through = moving[..., axis][high] * 0.5 * (depth[low] + depth[high])
        given[high] += through * np.where(np.abs(slope) < _STEEPEST, slope, 0)
    needed = manning**2 * speed**2 / np.maximum(depth, 0.05) ** (4 / 3)

    shores = sum((wet[low] != wet[high]).sum() for low, high in LINKS)
    reach = int(np.clip(wet.sum() / max(shores, 1), 2, 12))  # about half a width
    taken = blur(needed * flux, reach)
    flows = taken > 1e-6 * taken.max()
    ratio = np.where(flows, blur(given, reach) / np.where(flows, taken, 1), 1)
    roughness = np.clip(manning * np.sqrt(np.maximum(ratio, 1)), 0, max(_ROUGHEST, manning))
    push = GRAVITY * needed * np.clip(1 - ratio, 0, 1) / np.maximum(speed, 0.05)
    return roughness, push[..., None] * moving
