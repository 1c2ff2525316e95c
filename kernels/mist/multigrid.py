"""Making the air incompressible, on all the levels at once, after Martin and Cartwright (1996)."""

import math
from typing import Any

import numpy as np

from ..arrays import Array
from ..lanes import overwrite, to_device
from . import clips, pressure
from .clips import PAD, Shape

_LAST_SWEEPS = 12
_SMALL = 16  # cells across


def _faces(is_open: Array, axis: int) -> Array:
    """Between cells that have one ghost all round. `axis` is the array's."""
    low, high = (
        is_open[tuple(cut if k == axis else slice(1, -1) for k in range(3))]
        for cut in (slice(-1), slice(1, None))
    )
    return np.asarray(low & high, np.float32)


def _coarser(faces: Array, axis: int) -> Array:
    return clips.halved(
        faces[(slice(None),) * axis + (slice(None, None, 2),)], tuple({0, 1, 2} - {axis})
    )


class Multigrid:
    def __init__(self, shape: Shape) -> None:
        self._shape, self._sides = shape, [shape.across] * shape.levels
        while self._sides[-1] % 4 == 0 and self._sides[-1] > 4:
            self._sides.append(self._sides[-1] // 2)
        self._padded = [(n // 2 + 2 * PAD, n + 2 * PAD, n + 2 * PAD) for n in self._sides]
        self._bases = np.cumsum([0, *map(math.prod, self._padded)]).tolist()
        self._e, self._r = (to_device(np.zeros(self._bases[-1], np.float32)) for _ in range(2))
        self.weights = to_device(np.zeros(3 * self._bases[-1], np.float32))
        self._offsets: list[list[int]] = []

    def set_solids(self, solid: Array, corners: Array) -> None:
        """A coarse face is as open as the fine ones that it covers."""
        shape, planes = self._shape, []
        offsets = [clips.offset(corners, level) for level in range(shape.levels - 1)]
        self._offsets = [one.tolist() for one in offsets] + [[0, 0, 0]] * len(self._sides)
        faces: list[Array] = []
        for grid, padded in enumerate(self._padded):
            finer = [_coarser(one, axis) for axis, one in enumerate(faces)]
            if grid < shape.levels:
                is_open = np.pad(~solid[grid], 1, "edge")
                if grid < shape.levels - 1:
                    around = solid[grid + 1][clips.box(offsets[grid] - 1, shape.counts // 2 + 2)]
                    is_open = ~clips.doubled(around)[1:-1, 1:-1, 1:-1]
                    is_open[1:-1, 1:-1, 1:-1] = ~solid[grid]
                faces = [_faces(is_open, axis) for axis in range(3)]
                for own, core in zip(faces, finer, strict=False):
                    own[clips.box(offsets[grid - 1], np.array(core.shape[::-1]))] = core
            else:
                faces = finer
            weights = np.zeros((3, *padded), np.float32)
            for axis, own in enumerate(faces):
                part = weights[2 - axis][clips.box(np.full(3, PAD), np.array(own.shape[::-1]))]
                part[...] = own
                # The next level's centre is a cell and a half away. Past the last, the air is open.
                np.moveaxis(part, axis, 0)[[0, -1]] *= 2 / 3 if grid < shape.levels - 1 else 2
            planes.append(weights.ravel())
        overwrite(self.weights, np.concatenate(planes))

    def _smooth(self, grid: int, sweeps: int = pressure.SWEEPS) -> None:
        n = self._sides[grid]
        given = (self._e, self._r, self.weights, n, self._bases[grid])
        if n <= _SMALL:
            pressure.smooth_small(*given, sweeps)
            return
        for _ in range(sweeps // pressure.SWEEPS):
            pressure.smooth(*given, n * n // 2)

    def _pair(self, grid: int) -> list[int]:
        both = (self._sides[grid], self._bases[grid], self._sides[grid + 1], self._bases[grid + 1])
        return [*both, *self._offsets[grid]]

    def cycle(self, air: Any) -> None:
        """One V-cycle. Before and after it, each core must be given its fine faces' means."""
        n, levels = self._shape.across, self._shape.levels
        pressure.find_divergence(air, self._e, self._r, self.weights, n, levels * n * n // 2)
        e, weights, last = self._e, self.weights, len(self._sides) - 1
        for grid, n in enumerate(self._sides[:-1]):
            self._smooth(grid)
            pressure.descend(e, self._r, weights, *self._pair(grid), (n // 2 + 2) * (n // 4 + 2))
        self._smooth(last, _LAST_SWEEPS)
        for grid in reversed(range(last)):
            n, ghosts = self._sides[grid], int(grid < self._shape.levels - 1)
            pressure.ascend(
                e, weights, *self._pair(grid), ghosts, (n + 2 * ghosts) * (n // 2 + 2 * ghosts)
            )
            self._smooth(grid)
        n = self._shape.across
        pressure.subtract_gradient(air, e, weights, n, self._shape.levels * (n + 1) * (n // 2 + 1))
