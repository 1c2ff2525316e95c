"""The planes that the fluid is drawn into."""

from typing import Any

import taichi as ti

from ..planes import BLOCK, share_of, threads_a_block

DEPTH = 0  # of the nearest surface; kept twice, for smoothing
FAR = 2  # the depth of the furthest
THICKNESS = 3  # metres of water; also kept twice
AERATED = 5  # metres of aerated water
WEIGHT = 6  # how many particles cover the pixel; the rest are sums weighted by it
NOISE, RADIUS, VELOCITY = 7, 8, 9
PLANES = 12

EMPTY = 1e9
TRACE = 1e-4  # the weight of the pixels just beyond a particle, which let its edge fade


@ti.func
def start_of(blocks: ti.template(), work: ti.i32, column: ti.i32, lanes: ti.template()) -> Any:
    """The pixel and the element at which a thread starts on its share of some listed blocks."""
    threads = ti.static(threads_a_block(lanes))
    x, y = share_of(blocks[work // threads], work % threads, column, lanes)
    return x - BLOCK, y - BLOCK, x // lanes * column + y
