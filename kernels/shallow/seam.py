"""The band where a live domain meets baked water.

The water there is pulled to the baked level and flow, ever harder towards the edge. That feeds the
domain, drains it, and absorbs its waves. What is drawn blends likewise, into the bake itself.
"""

import numpy as np

from ..arrays import Array, Window, smoothstep
from ..grid import Grid
from ..live import backdrop, frame
from ..maps import WaterMaps
from ..scene import GRAVITY
from .openings import Tap, Taps
from .start import Start

_WIDTH = 8  # cells


class Seam:
    def __init__(self, grid: Grid, baked: WaterMaps) -> None:
        self._grid = grid
        xs, ys = grid.centre_lines()
        # The two surfaces meet along lines of the bake's vertices.
        ends = baked.grid.to_index(baked.grid.to_local(np.array([xs[[1, -2]], ys[[1, -2]]]).T))
        x, y = np.array([np.ceil(ends[0] - 1e-6), np.floor(ends[1] + 1e-6)]).T
        (west, south), (east, north) = baked.grid.to_world(baked.grid.centre(y, x))
        self.box = np.array([[west, south], [east, north]])

        inside = np.minimum.outer(
            np.minimum(ys - south, north - ys), np.minimum(xs - west, east - xs)
        )
        width = min(_WIDTH, min(grid.shape) / 4)
        self.weight = smoothstep(width, 0.5, inside / grid.cell_size)
        self._y, self._x = np.nonzero(self.weight)
        shown = backdrop.resample(baked, np.clip(xs, west, east), np.clip(ys, south, north))
        self._baked = shown[:, self._y, self._x]
        # Beyond the first vertex on the line, the rest would only lie on top of it.
        self._spare = inside[self._y, self._x] < -0.999 * grid.cell_size

    def taps(self, start: Start) -> Taps:
        taps = Taps.blank(np.flatnonzero((self.weight > 0) & (start.depth > 0)))
        weight, depth = self.weight.flat[taps.cells], start.depth.flat[taps.cells]
        wave = np.sqrt(GRAVITY * np.maximum(depth, 0.1)) / self._grid.cell_size
        taps.values[:, Tap.HOLD] = wave * weight**2 / (1.02 - weight)
        taps.values[:, Tap.LEVEL] = start.level.flat[taps.cells]
        taps.values[:, Tap.FOAM] = start.foam.flat[taps.cells]
        taps.values[:, Tap.VELOCITY :] = start.velocity.reshape(-1, 2)[taps.cells]
        return taps

    def blend(self, layers: Array, window: Window) -> None:
        """`layers` start at the window's corner."""
        y, x = self._y - window[0].start, self._x - window[1].start
        shown = (y >= 0) & (y < layers.shape[1]) & (x >= 0) & (x < window[1].stop - window[1].start)
        y, x, baked = y[shown], x[shown], self._baked[:, shown]
        live = layers[:, y, x]
        live_kind, baked_kind = live[1, :, frame.KIND], baked[1, :, frame.KIND]
        weight = self.weight[self._y[shown], self._x[shown]]
        weight = np.where(live_kind > 0, weight, 1) * (baked_kind > 0)
        mixed = live + weight[:, None] * (baked - live)
        mixed[1, :, frame.KIND] = (
            np.where(baked_kind > 0, baked_kind, live_kind) * ~self._spare[shown]
        )
        layers[:, y, x] = mixed
