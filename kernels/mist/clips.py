"""Nested grids: each level has the same cells, twice as large as the one within it.

Arrays are [z, y, x], and triples of numbers are x, y and z.
"""

from dataclasses import dataclass

import numpy as np

from ...errors import PhotonError
from ..arrays import Array
from ..grid import Grid

PAD = 2  # cells round each level's arrays
SNAP = 4  # cells that a level moves by, which keeps it on the next one's, even at half resolution

MOST_CELLS = 1 << 24
_BYTES_A_CELL = 130


@dataclass(frozen=True)
class Shape:
    across: int = 64  # cells in x and y; there are half as many in z
    levels: int = 3
    cell_size: float = 0.5  # m, of the finest

    def check(self) -> None:
        if self.across % 16 or self.across < 32:
            raise PhotonError(f"The mist's resolution is {self.across}. Use 32, 48, 64 or more.")
        if (cells := self.levels * self.across**3 // 2) > MOST_CELLS:
            raise PhotonError(
                f"The mist would need {cells:,} cells, or {cells * _BYTES_A_CELL / 1e9:.1f} GB; "
                f"the limit is {MOST_CELLS:,}. Lower its Resolution, or use fewer Levels."
            )

    @property
    def counts(self) -> Array:
        return np.array([self.across, self.across, self.across // 2])

    @property
    def cells(self) -> tuple[int, int, int]:
        return self.across // 2, self.across, self.across

    @property
    def padded(self) -> tuple[int, ...]:
        return tuple(count + 2 * PAD for count in self.cells)

    def cell(self, level: int) -> float:
        return self.cell_size * (1 << level)

    def corners(self, centre: Array) -> Array:
        """(levels, 3): each level's first cell, counted in its own from the world's origin."""
        cells = np.array([self.cell(level) for level in range(self.levels)])[:, None]
        return np.asarray(
            np.rint(centre / (SNAP * cells)).astype(np.int64) * SNAP - self.counts // 2
        )

    def columns(self, corners: Array, level: int) -> Grid:
        x, y = (corners[level, :2] * self.cell(level)).tolist()
        return Grid((x, y), self.cell(level), (self.across,) * 2)


def offset(corners: Array, level: int) -> Array:
    """Where a level's first cell is, in the next level's."""
    return np.asarray(corners[level] // 2 - corners[level + 1])


def box(first: Array, counts: Array) -> tuple[slice, ...]:
    return tuple(slice(int(a), int(a + n)) for a, n in zip(first[::-1], counts[::-1], strict=True))


def doubled(values: Array) -> Array:
    return values.repeat(2, 0).repeat(2, 1).repeat(2, 2)


def halved(values: Array, axes: tuple[int, ...] = (0, 1, 2)) -> Array:
    for axis in axes:
        even, odd = (values[(slice(None),) * axis + (slice(k, None, 2),)] for k in (0, 1))
        values = 0.5 * (even + odd)
    return values


INNER = (slice(PAD, -PAD),) * 3
