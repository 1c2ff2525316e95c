"""Meshes of water, drawn into the buffers with waves that run along their flow."""

import numpy as np

from ..arrays import Array
from ..flow import raster
from ..grid import Grid
from ..scene import GRAVITY
from . import buffers as b
from .inputs import Sheet
from .view import View

_WAVES = 14
_LONGEST, _SHORTEST = 1.6, 0.14  # m
_STILL_SLOPE, _RUNNING_SLOPE = 0.012, 0.035  # of each wave
_RADIUS = 0.004  # m, as far as smoothing is concerned


def clipped(triangles: Array, near: float) -> Array:
    """The parts of triangles that lie beyond a depth, which is their third coordinate."""
    beyond = triangles[..., 2] > near
    parts = [triangles[beyond.all(axis=1)]]
    for count in (1, 2):
        chosen = beyond.sum(axis=1) == count
        odd = (beyond[chosen] == (count == 1)).argmax(axis=1)
        order = (odd[:, None] + np.arange(3)) % 3
        a, p, q = np.take_along_axis(triangles[chosen], order[..., None], axis=1).transpose(1, 0, 2)
        ap, aq = (a + (end - a) * (near - a[:, 2:]) / (end - a)[:, 2:] for end in (p, q))
        cut = [(a, ap, aq)] if count == 1 else [(ap, p, q), (ap, q, aq)]
        parts += [np.stack(corners, axis=1) for corners in cut]
    return np.concatenate(parts)


def _waves(points: Array, sheet: Sheet, seconds: float, pixel_size: Array) -> Array:
    random, speed = np.random.default_rng(1), float(np.linalg.norm(sheet.velocity))
    slope = _STILL_SLOPE + (_RUNNING_SLOPE - _STILL_SLOPE) * min(speed / 1.5, 1)
    middle = sheet.triangles[0, 0]
    x, y = (points - middle)[:, :2].T.astype(np.float32)
    height = np.zeros(len(points), np.float32)
    for length in np.geomspace(_LONGEST, _SHORTEST, _WAVES):
        number, (angle, phase) = 2 * np.pi / length, random.uniform(0, 2 * np.pi, 2)
        along = number * np.array([np.cos(angle), np.sin(angle)])
        rate = 0.4 * np.sqrt(GRAVITY * number) + along @ sheet.velocity[:2]
        kx, ky, start = map(float, (*along, (phase - rate * seconds) % (2 * np.pi)))
        resolved = np.clip(length / (4 * pixel_size) - 0.5, 0, 1).astype(np.float32)
        height += float(slope / number) * resolved * np.sin(kx * x + ky * y + start)
    return height


def draw(sheets: list[Sheet], view: View, seconds: float) -> tuple[Array, Array]:
    """The pixels that they cover, as flat numbers, and the value of each plane there."""
    grid, found = Grid((0.0, 0.0), 1.0, view.shape), [np.zeros((b.PLANES + 1, 0))]
    for sheet in sheets:
        near = max(view.near, 1e-3) if view.perspective else view.near
        local = clipped(view.local(sheet.triangles), near)
        # In perspective it is the inverse of depth that varies evenly over the screen.
        closeness = 1 / local[..., 2:] if view.perspective else -local[..., 2:]
        projected = np.concatenate([view.to_pixels(local) + 0.5, closeness], axis=-1)
        nearest = raster.top(projected, grid).ravel()
        cells = np.flatnonzero(~np.isnan(nearest))
        depth = 1 / nearest[cells] if view.perspective else -nearest[cells]
        pixels = grid.centre_of(cells) - 0.5
        points = view.to_world(pixels, depth)
        ray = view.to_world(pixels, depth + 1) - points
        descent = np.copysign(np.maximum(np.abs(ray[:, 2]), 0.15), ray[:, 2])
        depth = depth + _waves(points, sheet, seconds, view.pixel_size(depth)) / descent

        values = np.zeros((b.PLANES + 1, len(cells)))
        values[b.DEPTH], values[b.FAR] = depth, depth + 2 * sheet.depth
        values[b.THICKNESS], values[b.WEIGHT], values[b.RADIUS] = 2 * sheet.depth, 1, _RADIUS
        # The waves move, but the outline must not blur, so the velocity stays zero.
        values[-1] = cells
        found.append(values)
    whole = np.concatenate(found, axis=1)
    whole = whole[:, np.argsort(-whole[b.DEPTH])] if len(sheets) > 1 else whole
    return whole[-1].astype(np.int64), whole[:-1]
