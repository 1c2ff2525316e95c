"""The cells through which water enters or leaves."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Array


@dataclass
class Mouth:
    nodes: Array
    share: Array  # of the discharge, for each node; sums to 1
    # Where water crosses the terrain's edge: the flow through each node's outer faces, (n, 2),
    # for each m³/s that enters.
    through_edge: Array | None = None
    diffuse: bool = False  # spread over a lake, and no place that water visibly enters

    @classmethod
    def spread_over(cls, nodes: Array, depth: Array) -> "Mouth":
        conveyance = depth[nodes] ** (5 / 3)
        return cls(nodes, conveyance / conveyance.sum())


@dataclass
class Stretch:
    """A part of one river that is a single connected body of water."""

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
