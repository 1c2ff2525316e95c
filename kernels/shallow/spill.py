"""How high each hollow in the ground fills before it overflows."""

import numpy as np

from ..arrays import Array


def spill_levels(bed: Array, sills: Array, exits: Array) -> Array:
    """The lowest level at which each cell's water can reach an exit; infinite if it never can.

    `exits` holds the level at which water leaves each cell, and is infinite elsewhere.
    """
    level = np.maximum(exits, bed)
    while True:
        before = level.copy()
        for levels, beds, walls in ((level.T, bed.T, sills[0].T), (level, bed, sills[1])):
            # Sweeping carries a level right across the grid, so only bends need another round.
            for row in range(1, len(levels)):
                reached = np.maximum(np.maximum(levels[row - 1], walls[row]), beds[row])
                np.minimum(levels[row], reached, out=levels[row])
            for row in range(len(levels) - 2, -1, -1):
                reached = np.maximum(np.maximum(levels[row + 1], walls[row + 1]), beds[row])
                np.minimum(levels[row], reached, out=levels[row])
        if np.array_equal(level, before):
            return np.asarray(level)
