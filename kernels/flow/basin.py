"""The wet cells as routing sees them, whether they come from one grid or from many regions."""

from dataclasses import dataclass

import numpy as np

from ..arrays import LINKS, Array
from ..grid import Grid
from .level import Levels
from .network import Network
from .stretches import Reach


@dataclass
class Basin:
    """Arrays hold a value for each node."""

    grid: Grid
    cells: Array
    depth: Array
    part: Array  # its connected body of water
    part_unblocked: Array  # the same, were there no obstacles
    in_lake: Array
    edge: Array  # (n, 2), pointing off the terrain from a node at its edge
    reaches: list[Reach]  # one for each river


def _edge_directions(bed: Array, network: Network) -> Array:
    void = np.isnan(bed)
    directions = np.zeros((*bed.shape, 2), np.int8)
    for axis, (low, high) in enumerate(LINKS):
        directions[..., axis][low] += void[high]
        directions[..., axis][high] -= void[low]
    return np.asarray(directions.reshape(-1, 2)[network.cells])


def basin_of(levels: Levels, network: Network, depth: Array, grid: Grid) -> Basin:
    reaches, unblocked = [], Network(levels.flooded)
    for course in levels.courses:
        own, nodes = course.corridor, network.node_of.flat[course.corridor.cells]
        whole = Reach(own.river, nodes, own.station, own.tangent, own.half_width, own.overshoot)
        reaches.append(Reach(own.river, *whole.columns(course.within & (nodes >= 0))))
    return Basin(
        grid,
        network.cells,
        depth,
        network.parts,
        unblocked.parts[unblocked.node_of.flat[network.cells]],
        levels.lake.flat[network.cells] >= 0,
        _edge_directions(levels.bed, network),
        reaches,
    )
