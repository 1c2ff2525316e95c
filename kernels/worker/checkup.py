"""What the worker can tell of its own installation. It runs a kernel, to prove that it can."""

import numpy as np
import psutil
import taichi as ti

from ...errors import PhotonError


@ti.kernel
def _count(values: ti.types.ndarray(ti.f32, 1)):
    for i in values:
        values[i] = 2 * i + 1


def examine() -> tuple[str, int]:
    """Taichi's version, and the machine's memory in bytes."""
    values = ti.ndarray(ti.f32, 100)
    _count(values)
    if not np.array_equal(values.to_numpy(), 2 * np.arange(100) + 1):
        raise PhotonError("This device computes wrongly. Update its driver, or choose the CPU.")
    return ".".join(map(str, ti.__version__)), int(psutil.virtual_memory().total)
