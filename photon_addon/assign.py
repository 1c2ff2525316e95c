"""Setting a property only if it differs, as setting any makes Blender evaluate the scene again."""

from typing import Any

import numpy as np


def assign(owner: Any, name: str, value: Any) -> None:
    before = getattr(owner, name)
    if isinstance(value, float | tuple):
        if not np.allclose(before, value, rtol=2e-7, atol=0):
            setattr(owner, name, value)
    elif before != value:
        setattr(owner, name, value)
