"""Wet cells as a graph: a node for each cell, and a link across each face that two share."""

import functools

import numpy as np

from ..arrays import LINKS, Array, components


class Network:
    """A link runs from node `a` to node `b`: eastward if its `axis` is 0, northward if 1."""

    def __init__(self, wet: Array) -> None:
        self.shape = wet.shape
        self.cells = np.flatnonzero(wet)
        self.count = len(self.cells)
        self.node_of = np.full(wet.shape, -1, np.int32)
        self.node_of.flat[self.cells] = np.arange(self.count)
        ends = []
        for low, high in LINKS:
            both = wet[low] & wet[high]
            ends.append((self.node_of[low][both], self.node_of[high][both]))
        self.a, self.b = np.concatenate(ends, axis=1).astype(np.int64)
        self.axis = np.repeat([0, 1], [len(a) for a, _ in ends])

    @classmethod
    def of(cls, shape: tuple[int, int], cells: Array, a: Array, b: Array, axis: Array) -> "Network":
        """Any graph on a grid, with no `node_of`. Several nodes may share a cell."""
        network = cls.__new__(cls)
        network.shape, network.cells, network.count = shape, cells, len(cells)
        network.a, network.b, network.axis = a, b, axis
        return network

    def link_from(self, cells: Array, axis: int) -> Array:
        """The link that leaves each flat cell along `axis`, or -1."""
        table = np.full(self.count + 1, -1)
        along = np.flatnonzero(self.axis == axis)
        table[self.a[along]] = along
        return np.asarray(table[self.node_of.flat[cells]])

    @functools.cached_property
    def parts(self) -> Array:
        """The number of each node's connected body of water."""
        return components(self.count, self.a, self.b)

    def components(self, links: Array) -> Array:
        """The same, were only these links open."""
        return components(self.count, self.a[links], self.b[links])

    def outflow(self, flow: Array) -> Array:
        """What leaves each node, given the flow along each link."""
        return np.bincount(self.a, flow, self.count) - np.bincount(self.b, flow, self.count)

    def to_nodes(self, flow: Array) -> Array:
        """Vectors (n, 2): the mean flow through each cell's opposite faces."""
        halves = (
            np.bincount(2 * end + self.axis, flow, 2 * self.count) for end in (self.a, self.b)
        )
        return np.asarray(0.5 * sum(halves)).reshape(-1, 2)

    def to_links(self, vectors: Array) -> Array:
        return np.asarray(0.5 * (vectors[self.a, self.axis] + vectors[self.b, self.axis]))

    def to_grid(self, values: Array) -> Array:
        """Values at the nodes, laid out on the grid with zero elsewhere."""
        dense = np.zeros((self.shape[0] * self.shape[1], *values.shape[1:]), np.float32)
        dense[self.cells] = values
        return dense.reshape(*self.shape, *values.shape[1:])
