"""Live sessions built straight from arrays."""

import numpy as np
from arrays_scene import heightfield

from photon_water.kernels.grid import Grid
from photon_water.kernels.live.inputs import Changes, Domain, Setup, Solid
from photon_water.kernels.live.session import Session
from photon_water.kernels.maps import Sample
from photon_water.kernels.scene import Lake
from photon_water.kernels.shallow.options import Options

FRAME = 1 / 24


def solid(triangles, role="OBSTACLE"):
    points = np.reshape(triangles, (-1, 3)).astype(float)
    return Solid(role, points, np.arange(len(points), dtype=np.int32).reshape(-1, 3))


def terrain(height, size, step=1.0):
    return solid(heightfield(height, size, step), "TERRAIN")


def sheet(low, high, level):
    """A rectangular lake, in the world."""
    (x0, y0), (x1, y1) = low, high
    corners = np.array([(x0, y0, level), (x1, y0, level), (x1, y1, level), (x0, y1, level)], float)
    return Lake("Lake", corners[[[0, 1, 2], [0, 2, 3]]])


def setup(ground, size, cell=1.0, solids=(), openings=(), rivers=(), lakes=(), box=None, **options):
    """Edges are closed unless `open_sides` is given. With a `box`, the domain is a window."""
    low, high = np.array(box or ((0, 0), size), float)
    grid = Grid.covering(low - 0.999 * cell, high + 0.999 * cell, cell, "The test")
    for river in rivers:
        river.points = grid.to_local(river.points)
    for lake in lakes:
        lake.triangles = grid.to_local(lake.triangles)
    options = Options(**{"open_sides": (), **options})
    first = Changes(0.0, {"Ground": terrain(ground, size), **dict(solids)}, openings=list(openings))
    return Setup((0.0, 0.0), first, Domain(grid, list(rivers), list(lakes), options, bool(box)))


class Run:
    def __init__(self, setup):
        self.session, self.setup = Session(setup), setup

    def __call__(self, seconds=FRAME, centre=None, drops=(), **solids):
        first = self.setup.first
        changes = Changes(
            seconds, solids, dict(drops), first.openings, centre or first.ripple_centre
        )
        self.session.advance(changes, lambda done, stage: None)
        return self

    @property
    def frame(self):
        return self.session.draw(lambda shape: np.zeros(shape, np.float32))

    def sample(self, xy):
        xy = np.atleast_2d(np.asarray(xy, float))
        baked = self.setup.baked
        return self.frame.sample(xy, baked.sample(xy) if baked else Sample.dry(len(xy)))

    @property
    def imbalance(self):
        """As a share of all the water that there has been."""
        ledger = self.session.ledger()
        total = ledger.first + ledger.gained
        return abs(total - ledger.lost - ledger.volume) / total
