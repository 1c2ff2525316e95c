"""From a stroke drawn on the ground to the control points of a river."""

import numpy as np

from .arrays import Array, distances_along

# The water lies this share of its depth below the ground that was drawn on.
FREEBOARD = 0.3


def river_points(
    stroke: Array, width: float, depth: float, ends_on_water: tuple[bool, bool]
) -> Array:
    """Points about a width apart, just under the ground, that never climb.

    A stroke drawn up a hill is turned round. An end drawn on water takes that water's level.
    """
    if stroke[-1, 2] - stroke[0, 2] > depth:
        stroke, ends_on_water = stroke[::-1], ends_on_water[::-1]
    along = distances_along(stroke)
    count = int(np.clip(along[-1] / width, 2, 2000)) + 1
    stations = np.linspace(0, along[-1], count)
    points = np.column_stack([np.interp(stations, along, column) for column in stroke.T])

    # Each point is as low as the lowest ground up to the next one, so no dip is bridged.
    lowest = np.minimum.accumulate(
        np.maximum(stroke[:, 2], stroke[-1, 2]) if ends_on_water[1] else stroke[:, 2]
    )
    level = np.interp(stations + stations[1] / 2, along, lowest) - FREEBOARD * depth
    if ends_on_water[0]:
        level[0] = stroke[0, 2]
    if ends_on_water[1]:
        level = np.maximum(level, min(stroke[-1, 2], level[0]))
    points[:, 2] = np.minimum.accumulate(level)
    return points
