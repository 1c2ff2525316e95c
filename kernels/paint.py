"""Brush strokes of flow, foam and algae. They are lines in the world, so they suit any grid."""

import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from .arrays import Array, length, smoothstep
from .grid import Grid

FLOW, FOAM, ALGAE = LAYERS = ("FLOW", "FOAM", "ALGAE")

_GATHERING = 0.04  # of the radius squared; a cell's flow follows the line within about its root


@dataclass(frozen=True)
class Stroke:
    layer: str
    points: tuple[tuple[float, float], ...]  # in the world, in metres
    radius: float
    strength: float  # from 0 to 1
    softness: float  # the share of the radius over which it fades
    value: float  # m/s along the line, or an amount from 0 to 1
    erase: bool = False  # goes back to the bake

    @functools.cached_property
    def box(self) -> Array:
        """The low and the high corner of what it reaches."""
        line = np.array(self.points)
        return np.array([line.min(axis=0) - self.radius, line.max(axis=0) + self.radius])


def _brushed(
    stroke: Stroke, shape: tuple[int, ...], near: Callable[[Array, Array], tuple[Array, Array]]
) -> tuple[Array, Array, Array]:
    """Flat numbers of the places that it touches, its weight at each, and its value there.

    `near` gives the flat numbers and the world positions of the places in a box.
    """
    line = np.array(stroke.points)
    across = np.ones(np.prod(shape), np.float32)
    heading = np.zeros((len(across), 2 * (stroke.layer == FLOW)), np.float32)
    for a, b in zip(line, line[1:] if len(line) > 1 else line, strict=False):
        own, xy = near(np.minimum(a, b) - stroke.radius, np.maximum(a, b) + stroke.radius)
        along = np.clip((xy - a) @ (b - a) / max((b - a) @ (b - a), 1e-18), 0, 1)
        share = length(xy - a - along[:, None] * (b - a)) / stroke.radius
        across[own] = np.minimum(across[own], share)
        if stroke.layer == FLOW:
            heading[own] += ((share < 1) / (share**2 + _GATHERING) ** 2)[:, None] * (b - a)
    touched = np.flatnonzero(across < 1)
    weight = stroke.strength * smoothstep(1.0, 1.0 - max(stroke.softness, 1e-3), across[touched])
    if stroke.layer != FLOW:
        return touched, weight[:, None], np.array([stroke.value], np.float32)
    size = length(heading[touched])[:, None]
    # A dab has no direction, so it can only erase.
    weight = weight[:, None] * ((size > 0) | stroke.erase)
    return touched, weight, stroke.value * heading[touched] / np.maximum(size, 1e-30)


@functools.lru_cache(maxsize=1024)
def _footprint(stroke: Stroke, grid: Grid) -> tuple[Array, Array, Array]:
    """Kept, so that one more stroke does not brush all the others again."""
    rows, columns = grid.window(*grid.to_local(stroke.box))
    part = grid.part((rows, columns))

    def near(low: Array, high: Array) -> tuple[Array, Array]:
        y, x = (
            index.ravel() for index in np.mgrid[part.window(*part.to_local(np.array([low, high])))]
        )
        return y * part.shape[1] + x, part.to_world(part.centre(y, x))

    touched, weight, value = _brushed(stroke, part.shape, near)
    y, x = np.divmod(touched, max(part.shape[1], 1))
    return (y + rows.start) * grid.shape[1] + x + columns.start, weight, value


def reaching(strokes: Sequence[Stroke], grid: Grid) -> tuple[Stroke, ...]:
    (west, south), (width, height) = grid.origin, grid.size
    boxes = np.array([stroke.box for stroke in strokes]).reshape(-1, 2, 2)
    meets = (boxes[:, 1] > (west, south)) & (boxes[:, 0] < (west + width, south + height))
    return tuple(strokes[number] for number in np.flatnonzero(meets.all(axis=1)))


def _laid(
    strokes: Sequence[Stroke],
    base: Array,
    brush: Callable[[Stroke], tuple[Array, Array, Array]],
) -> Array:
    result = base.copy()
    for stroke in strokes:
        own, weight, value = brush(stroke)
        result[own] += weight * ((base[own] if stroke.erase else value) - result[own])
    return result


def painted(strokes: Sequence[Stroke], layer: str, base: Array, grid: Grid) -> Array:
    """A layer's values [y, x, ...] with its strokes laid on in order. `base` is not changed."""
    own = reaching([stroke for stroke in strokes if stroke.layer == layer], grid)
    if not own:
        return base
    flat = base.reshape(grid.shape[0] * grid.shape[1], -1)
    return _laid(own, flat, lambda stroke: _footprint(stroke, grid)).reshape(base.shape)


def on_water(
    strokes: Sequence[Stroke], velocity: Array, foam: Array, wet: Array, grid: Grid
) -> tuple[Array, Array]:
    if not strokes:
        return velocity, foam
    return (
        np.where(wet[..., None], painted(strokes, FLOW, velocity, grid), velocity),
        np.where(wet, painted(strokes, FOAM, foam, grid), foam),
    )


def algae(strokes: Sequence[Stroke], grid: Grid) -> Array:
    return painted(strokes, ALGAE, np.zeros(grid.shape, np.float32), grid)


def algae_at(strokes: Sequence[Stroke], xy: Array) -> Array:
    def brush(stroke: Stroke) -> tuple[Array, Array, Array]:
        within = np.flatnonzero(((xy > stroke.box[0]) & (xy < stroke.box[1])).all(axis=1))
        points = xy[within]

        def near(low: Array, high: Array) -> tuple[Array, Array]:
            own = np.flatnonzero(((points > low) & (points < high)).all(axis=1))
            return own, points[own]

        touched, weight, value = _brushed(stroke, within.shape, near)
        return within[touched], weight, value

    own = [stroke for stroke in strokes if stroke.layer == ALGAE]
    return _laid(own, np.zeros((len(xy), 1)), brush)[:, 0]
