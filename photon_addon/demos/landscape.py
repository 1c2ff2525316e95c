"""Ground to draw a first river on: a valley that winds and falls toward the east."""

from typing import Any

import numpy as np

from ...kernels.arrays import Array, smoothstep
from .land import add_terrain
from .noise import fractal

_LENGTH, _BREADTH = 160, 120  # m


def _land(x: Array, y: Array) -> tuple[Array, Array, Array]:
    """Wherever a bed is carved it lies below the level that is given, and so is gravel."""
    away = np.abs(y - 11 * np.sin(x / 24))
    hills = 11 * smoothstep(9, 70, away) * (1 + 0.7 * fractal(x, y, 38, 4, 41))
    height = 0.4 - 0.018 * x + hills + 0.12 * fractal(x, y, 9, 3, 42)
    return height, height - 0.75, away


def build() -> Any:
    xs, ys = (np.arange(size + 1.0) - size / 2 for size in (_LENGTH, _BREADTH))
    return add_terrain("Landscape", _land, xs, ys)
