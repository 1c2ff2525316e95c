"""Caustics from small waves, as a tile that repeats in space and time and so serves any water."""

import numpy as np

from ..arrays import Array
from ..scene import GRAVITY
from . import layout, photons

_PHOTONS = (
    4  # to a pixel, each way; an odd number would put one on the kink of each pixel's weights
)
_DEPTH = 1.5  # m
_WAVELENGTH = 0.55  # m, of the strongest waves
_FOCUS = 0.5  # how far towards their first focus the waves bring light at that depth
_SLOWED = 0.42  # at their true speed they flicker
_UP = np.array([0.0, 0.0, 1.0])


def caustics(slopes: Array, depth: float, pixel: float, dispersion: float = 0.0) -> Array:
    """Under an overhead sun, from (2, n, n) slopes of a periodic surface. Flat water gives 1."""
    count = slopes.shape[1]
    table = np.empty((photons.ROWS, count, count), np.float32)
    table[photons.Y], table[photons.X] = (np.indices((count, count)) + 0.5) / _PHOTONS - 0.5
    table[photons.NORMAL + 2] = upright = 1 / np.sqrt(1 + slopes[0] ** 2 + slopes[1] ** 2)
    table[photons.NORMAL : photons.NORMAL + 2] = -slopes * upright
    table[photons.DISTANCE], table[photons.LIGHT] = depth, _PHOTONS**-2
    flat = table.reshape(photons.ROWS, -1)
    return photons.trace(flat, count // _PHOTONS, _UP, _UP, np.eye(2, 3) / pixel, dispersion, True)


def atlas(dispersion: float) -> Array:
    """(rows, columns, 3): the moments of one loop, in reading order from the bottom."""
    count, side, reach = _PHOTONS * layout.TILE_PIXELS, layout.TILE_FRAMES, 20
    numbers = 2 * np.pi / layout.TILE_SIZE * np.arange(-reach, reach + 1)
    kx, ky = np.meshgrid(numbers, numbers)
    k = np.maximum(np.hypot(kx, ky), 1e-6)
    heights = np.exp(-((np.log(k * _WAVELENGTH / (2 * np.pi)) / 0.55) ** 2)) / k**2.6
    bend = 1 - 1 / layout.INDEX_OF_REFRACTION
    heights *= _FOCUS / (bend * _DEPTH) / np.sqrt(np.sum((heights * k**2) ** 2) / 4)
    phases = np.random.default_rng(11).uniform(0, 2 * np.pi, k.shape)
    turns = np.rint(_SLOWED * np.sqrt(GRAVITY * k) * layout.TILE_SECONDS / (2 * np.pi))
    # So few waves are summed faster by two small products than by an FFT.
    basis = np.exp(1j * np.outer(np.arange(count) * layout.TILE_SIZE / count, numbers)).astype("c8")

    moments = []
    for moment in range(side * side):
        spectrum = heights * np.exp(1j * (phases - 2 * np.pi * turns * moment / side**2))
        slopes = [(basis @ (1j * way * spectrum).astype("c8") @ basis.T).real for way in (kx, ky)]
        pixel = layout.TILE_SIZE / layout.TILE_PIXELS
        moments.append(caustics(np.array(slopes), _DEPTH, pixel, dispersion))
    tiles = np.reshape(moments, (side, side, 3, layout.TILE_PIXELS, -1)).transpose(0, 3, 1, 4, 2)
    return tiles.reshape(side * layout.TILE_PIXELS, -1, 3)
