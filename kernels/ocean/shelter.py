"""Carrying the waves' energy across a map, past land and over shallows, one row at a time."""

import math

import numpy as np

from ..arrays import Array
from .layout import BANDS, EDGES
from .sea import WaveSystem

BREAKING = 0.6  # the highest waves that water holds, as a share of its depth

_LENGTHS = np.sqrt(np.multiply(EDGES[:-1], EDGES[1:]))
_REGROWTH = 60.0  # wavelengths of fetch in which the wind gives a band back all but 1/e
_FAN = np.linspace(-1.6, 1.6, 7)  # in standard deviations of the direction


def _sweep(room: Array, slant: float, regrown: Array, shares: Array) -> Array:
    """Northward. `room` is the most energy that each cell holds, as a share of the open sea's."""
    rows, columns = room.shape
    found = np.empty((rows, BANDS + 1, columns), np.float32)
    energy = np.ones((BANDS, columns + 4), np.float32)
    whole, part = math.floor(slant), slant - math.floor(slant)
    for row in range(rows):
        near, far = (energy[:, 2 - whole - k :][:, :columns] for k in (0, 1))
        now = near + part * (far - near)
        now[:, 1:-1] += 0.2 * (now[:, 2:] + now[:, :-2] - 2 * now[:, 1:-1])  # as if diffracted
        now += regrown * (1 - now)
        arriving = shares @ now
        now *= np.minimum(room[row] / np.maximum(arriving, 1e-9), 1) * (room[row] > 0)
        found[row, :BANDS], found[row, BANDS], energy[:, 2:-2] = now, arriving, now
    return found.transpose(0, 2, 1)


def exposure(
    depth: Array, cell_size: float, system: WaveSystem, variances: Array, height: float, blows: bool
) -> Array:
    """Each band's share of its open energy, and then the share that arrives before any breaks.

    `height` is that of the whole sea. Waves grow back only under their own wind, if it `blows`.
    """
    room = (BREAKING * np.maximum(depth, 0) / max(height, 1e-6)).clip(max=10).astype("f4") ** 2
    shares = (variances / max(variances.sum(), 1e-30)).astype(np.float32)
    weights = np.exp(-0.5 * _FAN**2)
    total = np.zeros((*depth.shape, BANDS + 1), np.float32)
    for offset, weight in zip(_FAN, weights / weights.sum(), strict=True):
        angle = system.direction + offset * max(system.spreading, 0.25)
        turns = round(angle / (math.pi / 2)) - 1  # quarter turns that bring it nearest to north
        off_north = angle - (turns + 1) * math.pi / 2
        step = cell_size / math.cos(off_north)
        regrown = blows * (1 - np.exp(-step / (_REGROWTH * _LENGTHS[:, None]))).astype("f4")
        turned = np.ascontiguousarray(np.rot90(room, turns))
        swept = _sweep(turned, float(np.clip(-math.tan(off_north), -1, 1)), regrown, shares)
        total += weight * np.rot90(swept, -turns)
    return total
