"""Scenes built straight from arrays, for testing the bake without Blender."""

import numpy as np

from photon_water.kernels.grid import Grid
from photon_water.kernels.scene import Lake, River, Scene


def heightfield(height, size, step=1.0):
    y, x = np.mgrid[0 : size[1] + step / 2 : step, 0 : size[0] + step / 2 : step]
    p = np.stack([x, y, height(x, y) + 0 * x], axis=-1)
    a, b, c, d = p[:-1, :-1], p[:-1, 1:], p[1:, 1:], p[1:, :-1]
    return np.concatenate([np.stack(t, axis=2).reshape(-1, 3, 3) for t in ((a, b, c), (a, c, d))])


def quad(a, b, c, d):
    return np.array([[a, b, c], [a, c, d]], float)


def box(low, high, bottom=True):
    (x0, y0, z0), (x1, y1, z1) = low, high
    ring = [(x0, y0), (x1, y0), (x1, y1), (x0, y1)]
    faces = [quad(*[(*p, z1) for p in ring])]
    faces += [quad(*[(*p, z0) for p in ring[::-1]])] if bottom else []
    faces += [wall(p, q, z0, z1) for p, q in zip(ring, ring[1:] + ring[:1], strict=True)]
    return np.concatenate(faces)


def wall(p, q, z0=-3, z1=3):
    return quad((*p, z0), (*q, z0), (*q, z1), (*p, z1))


def river(points, width=10.0, depth=1.0, discharge=6.0, name="River", **options):
    points = np.array(points, float)
    if points.shape[1] == 2:
        points = np.column_stack([points, np.zeros(len(points))])
    ones = np.ones(len(points))
    return River(name, points, width * ones, depth * ones, discharge, **options)


def circle(centre, radius, count=48):
    angle = np.linspace(0, 2 * np.pi, count + 1)
    return np.column_stack([np.cos(angle), np.sin(angle)]) * radius + centre


def lake(centre, radius, level=0.0, name="Lake", **options):
    ring = np.column_stack([circle(centre, radius), np.full(49, level)])
    middle = np.broadcast_to([*centre, level], (48, 3))
    return Lake(name, np.stack([middle, ring[:-1], ring[1:]], axis=1), **options)


def scene(rivers=(), ground=lambda x, y: 1.0, size=(120, 60), cell=1.0, step=1.0, **parts):
    grid = Grid((0.0, 0.0), cell, (round(size[1] / cell) + 2, round(size[0] / cell) + 2))
    terrain = heightfield(ground, size, step)
    # One cell of nothing all round, as capture leaves.
    terrain = terrain[(terrain[..., :2] >= cell).all(axis=(1, 2))]
    return Scene(grid, terrain, rivers=list(rivers), **parts)


def discharge(sample, start, end, count=600):
    """m³/s crossing the line from `start` to `end`, from its left to its right."""
    start, end = np.array(start, float), np.array(end, float)
    water = sample(start + ((np.arange(count) + 0.5) / count)[:, None] * (end - start))
    normal = (end - start)[::-1] * (1, -1) / count
    return float((water.depth * (water.velocity @ normal)).sum())
