"""Local changes to a baked flow. They need no new solve, and do not keep the discharge."""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array, Window, length, smoothstep
from ..grid import Grid
from ..scene import River
from .corridor import trace


@dataclass
class Modifier:
    kind: str  # DIRECTION, SPEED, VORTEX or GUIDE
    points: Array  # local (n, 2): a guide's curve, or the one centre
    direction: Array  # (2,) of unit length
    radius: float
    strength: float  # from 0 to 1
    softness: float  # the share of the radius over which it fades
    factor: float  # SPEED multiplies by this
    speed: float  # m/s: a VORTEX's peak, anticlockwise; the least that DIRECTION and GUIDE leave


def _reach(modifier: Modifier, grid: Grid) -> tuple[Array, Array, Array]:
    """Cells within reach, their distance, and the way that the modifier points at each."""
    if modifier.kind == "GUIDE":
        points = np.pad(modifier.points, ((0, 0), (0, 1)))
        width = np.full(len(points), 2 * modifier.radius)
        corridor = trace(River("", points, width, width, 0.0, spread=0.0), grid)
        return corridor.cells, corridor.distance, corridor.tangent
    centre = modifier.points[0]
    y, x = (
        index.ravel()
        for index in np.mgrid[grid.window(centre - modifier.radius, centre + modifier.radius)]
    )
    offset = grid.centre(y, x) - centre
    distance = length(offset)
    heading = np.broadcast_to(modifier.direction, offset.shape)
    if modifier.kind == "VORTEX":
        heading = offset[:, ::-1] * (-1, 1) / np.maximum(distance, 1e-9)[:, None]
    return y * grid.shape[1] + x, distance, heading


def near_tile(modifiers: list[Modifier], grid: Grid, window: Window) -> list[Modifier]:
    """Those that may reach a window of the grid, made local to it."""
    low, high = (
        np.array(ends) * grid.cell_size
        for ends in zip(*((s.start, s.stop) for s in window[::-1]), strict=True)
    )
    return [
        replace(one, points=one.points - low)
        for one in modifiers
        if (
            (one.points.max(axis=0) + one.radius > low)
            & (one.points.min(axis=0) - one.radius < high)
        ).all()
    ]


def modified(velocity: Array, wet: Array, grid: Grid, modifiers: list[Modifier]) -> Array:
    """A copy of `velocity` with the modifiers applied in order."""
    result = velocity.reshape(-1, 2).copy()
    for modifier in modifiers:
        cells, distance, heading = _reach(modifier, grid)
        across = distance / modifier.radius
        weight = smoothstep(1.0, 1.0 - max(modifier.softness, 1e-3), across) * wet.flat[cells]
        before = result[cells]
        if modifier.kind == "SPEED":
            after = before * modifier.factor
        elif modifier.kind == "VORTEX":
            core = np.minimum(across / 0.35, 1.0)  # turns as a solid body in the middle
            after = heading * (modifier.speed * core)[:, None]
        else:
            after = heading * np.maximum(length(before), modifier.speed)[:, None]
        result[cells] = before + (modifier.strength * weight)[:, None] * (after - before)
    return result.reshape(velocity.shape)
