"""Seas and hulls for tests of the kernels."""

import itertools

import numpy as np

from photon_water.kernels.lanes import aligned_zeros
from photon_water.kernels.ocean import layout
from photon_water.kernels.ocean.waves import Waves

_QUADS = ((0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3))


def drawn(sea, frame=0, step=0.0, waves=None):
    """With no step there is no past, so only fresh foam."""
    pixels = aligned_zeros(layout.ROWS * layout.SIZE * 4).reshape(-1, layout.SIZE, 4)
    (waves or Waves()).draw(sea, frame, step, pixels)
    return pixels


def scattered(count, reach=4000.0):
    return np.random.default_rng(1).uniform(-reach, reach, (count, 2))


def box(size, centre=(0, 0, 0), without=()):
    """Triangles. Its sides are west, east, south, north, bottom and top, from 0."""
    corners = np.array(list(itertools.product((-0.5, 0.5), repeat=3))) * size + centre
    quads = [quad for side, quad in enumerate(_QUADS) if side not in without]
    return corners[[three for a, b, c, d in quads for three in ((a, b, c), (a, c, d))]]
