"""Water that runs round and round."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from .network import Network
from .stretches import Reach


@dataclass
class Loop:
    reaches: list[Reach]  # one closed river, or several that each start in another

    @property
    def discharge(self) -> float:
        return self.reaches[0].river.discharge

    def on(self, renumber: Callable[[Array], Array]) -> "Loop":
        """The same on another network, which gives -1 for a node that it lacks."""
        found = []
        for reach in self.reaches:
            nodes = renumber(reach.nodes)
            found.append(Reach(reach.river, nodes[nodes >= 0], *reach.columns(nodes >= 0)[1:]))
        return Loop(found)

    def advance(self, network: Network) -> Array:
        """The share of a lap that each link covers."""
        total = np.zeros(len(network.a))
        for reach in self.reaches:
            station, lap = np.full(network.count, np.nan), reach.river.stations[-1]
            station[reach.nodes] = reach.station
            step = np.nan_to_num(station[network.b] - station[network.a])
            total += step - lap * np.rint(step / lap) * reach.river.closed
        return np.asarray(total / sum(reach.river.stations[-1] for reach in self.reaches))
