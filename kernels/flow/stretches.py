"""A river's stretches: the parts of it that are each one connected body of water."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..scene import River
from .mouths import Mouth


@dataclass
class Reach:
    """The wet nodes that a river may fill, and where each lies along it. See `Corridor`."""

    river: River
    nodes: Array
    station: Array
    tangent: Array
    half_width: Array
    overshoot: Array

    def columns(self, chosen: Array) -> list[Array]:
        whole = (self.nodes, self.station, self.tangent, self.half_width, self.overshoot)
        return [column[chosen] for column in whole]


@dataclass
class Stretch:
    part: int  # the connected part of the network that holds it
    nodes: Array
    station: Array
    tangent: Array
    half_width: Array
    overshoot: Array

    def mouth(self, upstream: bool, is_end: bool, depth: Array, edge: Array, cell: float) -> Mouth:
        """Its first or last cells. `edge` points off the terrain from each node at its edge.

        `is_end` says that the curve itself ends here, with a round cap of water beyond it.
        """
        inward = (
            self.station - self.station.min() if upstream else self.station.max() - self.station
        )
        half_width = self.half_width[inward.argmin()]
        outward = edge[self.nodes]
        crossing = np.maximum((-1 if upstream else 1) * self.tangent * outward, 0)
        # A cap that only grazes the edge is still a cap.
        squarest = crossing[(inward <= 2 * cell) & (self.overshoot < 0.3 * half_width)].max(
            initial=0
        )
        if squarest > 0.1:
            # Nor does water leave through an edge that it only runs alongside.
            crossing *= crossing > 0.4 * squarest
            chosen = crossing.any(axis=1) & (inward <= 8 * half_width)
            faces = crossing[chosen] * depth[self.nodes[chosen], None] ** (5 / 3)
            faces /= faces.sum()
            return Mouth(self.nodes[chosen], faces.sum(axis=1), -faces * outward[chosen])
        reach = 0.5 * cell if is_end else cell + 0.5 * half_width
        return Mouth.spread_over(self.nodes[inward <= reach], depth)


def find_stretches(reach: Reach, part_of: Array, cell: float) -> list[list[Stretch]]:
    """A river's stretches in order. Those that run side by side are listed together."""
    parts = part_of[reach.nodes]
    found = [Stretch(int(part), *reach.columns(parts == part)) for part in np.unique(parts)]
    slack = 2 * cell
    groups: list[list[Stretch]] = []
    for stretch in sorted(found, key=lambda s: -np.ptp(s.station)):
        start, end = stretch.station.min(), stretch.station.max()
        for group in groups:
            first, last = group[0].station.min(), group[0].station.max()
            if first - slack <= start and end <= last + slack:
                if start <= first + slack and last - slack <= end:
                    group.append(stretch)
                break  # otherwise a pool to one side
        else:
            if end - start >= slack or not groups:
                groups.append([stretch])
    return sorted(groups, key=lambda group: group[0].station.min())
