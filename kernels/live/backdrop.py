"""Baked water as the layers of a frame, for live water to start from and to blend into."""

import numpy as np

from ..arrays import Array
from ..maps import WaterMaps
from . import frame


def resample(maps: WaterMaps, xs: Array, ys: Array) -> Array:
    """(2, len(ys), len(xs), 4) at these rising world coordinates, as the baked surface is drawn."""
    grid, places = maps.grid, []
    for axis, world in ((1, ys), (0, xs)):
        index = grid.to_index(grid.to_local(np.column_stack([world, world])))[:, axis]
        count = grid.shape[1 - axis]
        on_grid = (index > -1e-3) & (index < count - 1 + 1e-3)
        low = np.clip(np.floor(index), 0, count - 2).astype(int)
        share = np.clip(index - low, 0, 1).astype(np.float32)
        places.append((slice(low[0], low[-1] + 2), low - low[0], share, on_grid))
    (rows, row, north, has_row), (columns, column, east, has_column) = places

    part = (rows, columns)
    kinds = maps.material[part]
    first = (maps.height[part], *maps.velocity[part].transpose(2, 0, 1), maps.foam[part])
    second = (maps.depth[part], maps.shore[part], maps.turbulence[part], kinds > 0)
    coarse = np.stack([np.stack(layer, axis=-1) for layer in (first, second)]).astype(np.float32)
    layers = coarse[:, :, column] + np.diff(coarse, axis=2)[:, :, column] * east[:, None]
    layers = layers[:, row] + np.diff(layers, axis=1)[:, row] * north[:, None, None]

    drawn = (layers[1, ..., frame.KIND] > 0.998) & has_row[:, None] & has_column
    layers[1, ..., frame.KIND] = kinds[row + (north > 0.5)][:, column + (east > 0.5)]
    layers[:, ~drawn] = 0
    return np.asarray(layers)
