"""Settings and the API are in metres; a scene's coordinates are in its own units."""

from typing import Any

import numpy as np

from ..kernels.arrays import Array


def metres_per_unit(scene: Any) -> float:
    units = scene.unit_settings
    # Rounded, because Blender holds 0.01 as a 32-bit float.
    return 1.0 if units.system == "NONE" else float(f"{units.scale_length:.6g}")


def to_metres(points: Array, matrix: Any, scene: Any) -> Array:
    """An object's local points in the world, in metres and float64."""
    world = np.asarray(matrix, np.float64) * metres_per_unit(scene)
    return np.asarray(points @ world[:3, :3].T + world[:3, 3])
