"""Seamless square textures, for shaders to sample: far cheaper than procedural noise."""

import numpy as np

from .arrays import Array


def _spectrum(
    size: int, lowest: float, highest: float, hurst: float, seed: int
) -> tuple[Array, Array, Array]:
    """Fractional Brownian motion from `lowest` to `highest` waves a side, and the wave numbers."""
    ky, kx = np.meshgrid(*[np.fft.fftfreq(size, 1 / size)] * 2, indexing="ij")
    k = np.maximum(np.hypot(kx, ky), 1e-3)
    amplitude = k ** -(1 + hurst) * np.exp(-((lowest / k) ** 4) - (k / highest) ** 2)
    return amplitude * np.exp(2j * np.pi * np.random.default_rng(seed).random(k.shape)), kx, ky


def _standard(values: Array) -> Array:
    return np.asarray((values - values.mean()) / values.std())


def clouds(size: int, lowest: float, hurst: float, seed: int) -> Array:
    """Fractal noise with a standard deviation of 1."""
    return _standard(np.fft.ifft2(_spectrum(size, lowest, size / 3, hurst, seed)[0]).real)


def wave_slopes(size: int, seed: int) -> Array:
    """(size, size, 2): slopes of fractional Brownian waves, each with a standard deviation of 1."""
    heights, kx, ky = _spectrum(size, 5, size / 12, 1.2, seed)
    return np.dstack([_standard(np.fft.ifft2(1j * k * heights).real) for k in (kx, ky)])


def cells(size: int, count: int, warp: float, seed: int) -> tuple[Array, Array]:
    """Among count² random cells: the distance to the nearest wall, and a number for each cell."""
    random = np.random.default_rng(seed)
    centres, numbers = random.random((count, count, 2)), random.random((count, count))
    bend = np.stack([clouds(size, count / 2, 1.6, seed + axis) for axis in (1, 2)], axis=-1)
    where = np.moveaxis(np.indices((size, size)), 0, -1) * count / size + warp * bend
    own = np.floor(where).astype(int)
    nearest, second, number = np.full((3, size, size), 9.0)
    for step in np.ndindex(3, 3):
        cell = own + step - 1
        index = (cell[..., 0] % count, cell[..., 1] % count)
        distance = np.hypot(*np.moveaxis(cell + centres[index] - where, -1, 0))
        number = np.where(distance < nearest, numbers[index], number)
        second = np.minimum(second, np.maximum(nearest, distance))
        nearest = np.minimum(nearest, distance)
    return second - nearest, number


def foam(size: int, seed: int) -> Array:
    """Lace, highest along its threads, with a standard deviation of 1."""
    lace = 0.85 * clouds(size, 4, 0.15, seed)
    for count, weight in ((12, 0.55), (28, 0.65), (64, 0.5)):
        lace += weight * _standard(np.exp(-5 * cells(size, count, 0.16, seed + count)[0]))
    return _standard(lace)
