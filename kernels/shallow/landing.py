"""The grid takes back what has landed on it, with its momentum."""

from typing import Any

import taichi as ti

from ..planes import get, put
from ..upwind import smaller
from . import fields as f

_WHITENING = 0.012  # m of water that turns a cell white as it lands


@ti.func
def _share_taken(landed: ti.template(), cell: ti.f32) -> Any:
    """A great deal at once, as from an obstacle that drops in, is spread over a few ticks."""
    return smaller(0.3 + 0.25 * cell / (landed + 1e-20), 1.0)


@ti.func
def take_momentum(state: ti.template(), here: ti.template(), faces: ti.i32, cell: ti.f32) -> None:
    """A face weighs as much as half of each cell beside it."""
    for axis in ti.static(range(2)):
        landed = [get(state, here, f.LANDED, k, 0, axis) for k in ti.static((-1, 0))]
        depth = get(state, here, f.DEPTH) + get(state, here, f.DEPTH, -1, 0, axis)
        velocity = get(state, here, faces + f.VELOCITY + axis)
        gain = depth * 0
        for k in ti.static(range(2)):
            share = _share_taken(landed[k], cell)
            flux = get(state, here, f.LANDED_FLUX + axis, ti.static(k - 1), 0, axis)
            gain = gain + share * (flux - landed[k] * velocity)
            depth = depth + share * landed[k]
        put(state, here, faces + f.VELOCITY + axis, velocity + gain / (depth + f.DRY))


@ti.func
def take_mass(state: ti.template(), here: ti.template(), foam: ti.i32, cell: ti.f32) -> Any:
    """Gives the depth that is still to be taken."""
    landed = get(state, here, f.LANDED)
    share = _share_taken(landed, cell)
    put(state, here, f.DEPTH, get(state, here, f.DEPTH) + share * landed)
    for plane in ti.static(range(f.LANDED, f.LANDED + 3)):
        put(state, here, plane, get(state, here, plane) * (1 - share))
    white = get(state, here, foam)
    put(state, here, foam, white + (1 - white) * landed / (landed + _WHITENING))
    return landed * (1 - share)
