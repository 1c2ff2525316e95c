"""The height that water must pass to cross the face between two cells."""

import numpy as np

from ..arrays import Array


def sills(bed: Array, cliff: float) -> Array:
    """(2, ny, nx), for each cell's west and south face. The first ones take their own cell's bed.

    On a smooth slope that is the lower bed, as a lip at every face would brake a moving shore.
    Whatever of the rise its neighbours' slopes do not explain is a step, and so is all of a cliff.
    """
    result = np.stack([bed, bed])
    for own, target in ((bed, result[0]), (bed.T, result[1].T)):
        steps = np.pad(np.diff(own, axis=1), ((0, 0), (1, 1)))
        low, high = np.minimum(steps[:, :-1], steps[:, 1:]), np.maximum(steps[:, :-1], steps[:, 1:])
        half = 0.5 * np.abs(np.maximum(low, 0) + np.minimum(high, 0))
        rise = np.abs(steps[:, 1:-1])
        explained = np.where(rise > cliff, 0, half[:, :-1] + half[:, 1:])
        target[:, 1:] = np.maximum(own[:, :-1], own[:, 1:]) - explained
    return result
