"""Maps of water that are written down, not baked."""

import numpy as np

from photon_water.kernels.grid import Grid
from photon_water.kernels.lod import pyramid


def painted(wet, height, velocity=(0.0, 0.0), origin=(-1000.0, 5000.0), cell=1.0):
    values = pyramid.dry(wet.shape, cell)
    random = np.random.default_rng(0).random(wet.shape)
    columns = {
        pyramid.U: velocity[0],
        pyramid.V: velocity[1],
        pyramid.FOAM: random * np.any(velocity, axis=0),
        pyramid.HEIGHT: height,
        pyramid.DEPTH: 1 + random,
        pyramid.SHORE: 5 * random,
        pyramid.MATERIAL: 3,
    }
    for channel, value in columns.items():
        values[..., channel] = np.where(wet, value, values[..., channel])
    return pyramid.unstacked(Grid(origin, cell, wet.shape), values)


def river_and_lake():
    """A still lake at 40 m that covers tile (1, 1) and more, and a stream heading north-east."""
    y, x = np.indices((420, 600))
    in_lake, in_stream = (
        (abs(x - 192) < 80) & (abs(y - 192) < 80),
        (abs(x - 2 * y - 100) < 9) & (x > 400),
    )
    flow = (1.5 * in_stream + 1e-3 * x * in_stream, 0.7 * in_stream)
    return painted(in_lake | in_stream, np.where(in_lake, 40, 30 - 0.01 * x), flow)
