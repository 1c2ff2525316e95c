"""Seeded fractal noise on arrays, for shaping terrain."""

import numpy as np

from ...kernels.arrays import Array, smoothstep


def fractal(x: Array, y: Array, size: float, octaves: int, seed: int) -> Array:
    """Roughly between -1 and 1, with features up to `size` across."""
    table = np.random.default_rng(seed).uniform(-1, 1, (256, 256))
    total = np.zeros(np.shape(x))
    u, v = x / size, y / size
    for octave in range(octaves):
        # Turning each octave hides the lattice.
        u, v = 0.8 * u - 0.6 * v + 17.3, 0.6 * u + 0.8 * v + 5.1
        i, j = np.floor(u).astype(int), np.floor(v).astype(int)
        a, b = smoothstep(0, 1, u - i), smoothstep(0, 1, v - j)
        south, north = (
            (1 - a) * table[i % 256, k % 256] + a * table[(i + 1) % 256, k % 256]
            for k in (j, j + 1)
        )
        total += 0.5**octave * ((1 - b) * south + b * north)
        u, v = 2 * u, 2 * v
    return total
