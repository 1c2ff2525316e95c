"""All regions' water as one network: where it enters and leaves, and how much crosses each border.

Rivers are routed on every wet cell, as in a whole bake. The flow between is solved on blocks, so
that an edit costs little, and gives each region the discharge through its apron's edge.
"""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array, components
from ..flow import friction
from ..flow.basin import Basin
from ..flow.loops import Loop
from ..flow.network import Network
from ..flow.routing import Routes, route_basin
from ..flow.stretches import Reach
from ..grid import Grid
from ..scene import Opening, River
from . import regions
from .regions import APRON, BLOCK, SIDE, Region
from .split import Piece
from .survey import Arrays, merged_links

_WIDTHS = 2.5  # of a river that the apron must hold


@dataclass
class Drive:
    """What moves a region's water. Cells are flat numbers within its window."""

    crossings: Array  # (n, 2): a cell of each block on the window's edge, and the side, as in RIMS
    flows: Array  # m³/s through each, east or north
    cells: Array  # where water enters or leaves within it
    source: Array
    through_edge: Array
    in_mouth: Array
    loops: list[Loop]  # whose reaches have cells in place of nodes


def _apron(pieces: list[Piece], grid: Grid) -> int:
    """A river's flow remembers the bends of a few widths before."""
    widest = max((piece.river.width.max() for piece in pieces), default=0) / grid.cell_size
    return APRON * int(np.clip(np.ceil(_WIDTHS * widest / APRON), 1, SIDE // APRON - 1))


def _starts(counts: list[int]) -> list[int]:
    return np.cumsum([0, *counts]).tolist()  # type: ignore[no-any-return]


class Joined:
    def __init__(
        self,
        grid: Grid,
        surveys: dict[Region, Arrays],
        pieces: dict[Region, list[Piece]],
        rivers: list[River],
        openings: list[Opening],
    ) -> None:
        self.aprons = {region: _apron(own, grid) for region, own in pieces.items()}
        self._grid, parts = grid, list(surveys.values())
        self._first_node = dict(
            zip(surveys, _starts([len(p["cells"]) for p in parts]), strict=False)
        )
        blocks = _starts([int(p["block"].max(initial=-1)) + 1 for p in parts])
        floods = _starts([int(p["floods"]) for p in parts])
        self._sizes = {region: len(part["cells"]) for region, part in surveys.items()}

        def gathered(name: str, starts: list[int] | None = None) -> Array:
            return np.concatenate(
                [p[name] + starts[n] if starts else p[name] for n, p in enumerate(parts)]
            )

        cells = []
        for (row, column), part in surveys.items():
            y, x = np.divmod(part["cells"].astype(np.int64), SIDE)
            cells.append((y + row * SIDE) * grid.shape[1] + x + column * SIDE)
        self._cells, self._block = np.concatenate(cells), gathered("block", blocks)
        links = [
            {
                name: gathered(name, blocks if len(name) == 1 else None)
                for name in ("a", "b", "axis", "conveyance")
            }
        ]
        flood_links = [np.zeros((2, 0), np.int64)]
        number = {region: n for n, region in enumerate(surveys)}
        for (row, column), n in number.items():
            for axis, beyond in enumerate(((row, column + 1), (row + 1, column))):
                if (m := number.get(beyond)) is not None:
                    here, there = parts[n]["rims"][:, 2 * axis + 1], parts[m]["rims"][:, 2 * axis]
                    ends = np.stack([here[:2], there[:2]], axis=1).astype(np.int64)
                    wet, flooded = (ends >= 0).all(axis=1)
                    a, b = ends[0][:, wet] + [[blocks[n]], [blocks[m]]]
                    links.append(merged_links(a, b, 0 * a + axis, np.sqrt(here[2] * there[2])[wet]))
                    flood_links.append(ends[1][:, flooded] + [[floods[n]], [floods[m]]])
        a, b, axes, self._conveyance = (np.concatenate([one[k] for one in links]) for k in links[0])

        self._member = np.empty(blocks[-1], np.int64)  # a cell of each block
        self._member[self._block] = self._cells
        self._y, self._x = np.divmod(self._member, grid.shape[1])
        shape = (grid.shape[0] // BLOCK, grid.shape[1] // BLOCK)
        self._network = Network.of(
            shape, self._y // BLOCK * shape[1] + self._x // BLOCK, a, b, axes
        )
        unblocked = components(floods[-1], *np.concatenate(flood_links, axis=1))
        self.basin = Basin(
            grid,
            self._cells,
            gathered("depths").astype(np.float64),
            self._network.parts[self._block],
            unblocked[gathered("unblocked", floods)],
            gathered("in_lake"),
            gathered("edge"),
            [self._reach(n, river, surveys, pieces) for n, river in enumerate(rivers)],
        )
        self.routes = route_basin(self.basin, openings)
        self._solve()

    def _reach(
        self,
        number: int,
        river: River,
        surveys: dict[Region, Arrays],
        pieces: dict[Region, list[Piece]],
    ) -> Reach:
        found = []
        for region, part in surveys.items():
            for index, piece in enumerate(pieces[region]):
                if piece.number == number:
                    offset = np.array([self._first_node[region], piece.start, 0, 0, 0, 0])
                    found.append(part[f"reach_{index}"] + offset[:, None])
        nodes, station, east, north, half_width, overshoot = np.concatenate(found, axis=1)
        # Stations were summed in pieces, but a river's end must be just its length.
        station = np.where(station > river.stations[-1] - 1e-2, river.stations[-1], station)
        tangent = np.column_stack([east, north])
        return Reach(river, nodes.astype(np.int64), station, tangent, half_width, overshoot)

    def _solve(self) -> None:
        count, routes = self._network.count, self.routes
        self._source = np.bincount(self._block, routes.source, count)
        self._mouths = np.bincount(self._block, routes.in_mouth, count)
        loops = [loop.on(lambda nodes: self._block[nodes]) for loop in routes.loops]
        coarse = replace(routes, source=self._source, loops=loops)
        conveyance = np.bincount(self._block, self.basin.depth ** (5 / 3), count) / BLOCK
        self.flow = friction.solve_for(self._network, conveyance, self._conveyance, coarse)

    def _in_window(self, region: Region, y: Array, x: Array) -> tuple[Array, Array]:
        rows, columns = regions.window(region, self.aprons[region])
        y, x, side = y - rows.start, x - columns.start, rows.stop - rows.start
        return y * side + x, (np.minimum(y, x) >= 0) & (np.maximum(y, x) < side)

    def _crossings(self, region: Region) -> tuple[Array, Array, Array]:
        """Also gives the blocks that are within."""
        cell, inside = self._in_window(region, self._y, self._x)
        network = self._network
        cut = np.flatnonzero(inside[network.a] != inside[network.b])
        leaves = inside[network.a[cut]]
        block = np.where(leaves, network.a[cut], network.b[cut])
        keys, which = np.unique(
            cell[block] * 4 + 2 * network.axis[cut] + leaves, return_inverse=True
        )
        within = np.flatnonzero(inside)
        flows = np.bincount(which, self.flow.flow[cut], len(keys))
        return np.column_stack(np.divmod(keys, 4)), flows, within[np.argsort(cell[within])]

    def summary(self, region: Region) -> tuple[str, Array]:
        """A checksum of where the region is driven, and how hard it is, in m³/s."""
        crossings, flows, within = self._crossings(region)
        loops = [(loop.discharge, len(loop.reaches)) for loop in self._loops(region)]
        where = regions.checksum(crossings, self._mouths[within], loops)
        return where, np.concatenate([flows, self._source[within]])

    def _local(self, region: Region, nodes: Array) -> Array:
        """Their cells in the window, or -1."""
        cell, inside = self._in_window(region, *np.divmod(self._cells[nodes], self._grid.shape[1]))
        return np.where(inside, cell, -1)

    def _loops(self, region: Region) -> list[Loop]:
        found = (loop.on(lambda nodes: self._local(region, nodes)) for loop in self.routes.loops)
        return [loop for loop in found if all(len(reach.nodes) for reach in loop.reaches)]

    def drive(self, region: Region) -> Drive:
        routes: Routes = self.routes
        near = [r for r in regions.around(region) if r in self._sizes]
        nodes = np.concatenate([self._first_node[r] + np.arange(self._sizes[r]) for r in near])
        nodes = nodes[(routes.source[nodes] != 0) | routes.in_mouth[nodes]]
        cells = self._local(region, nodes)
        nodes, (crossings, flows, _) = nodes[cells >= 0], self._crossings(region)
        inner = (routes.source[nodes], routes.through_edge[nodes], routes.in_mouth[nodes])
        return Drive(crossings, flows, cells[cells >= 0], *inner, self._loops(region))
