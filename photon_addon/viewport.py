"""Following the 3D view that moved last."""

from typing import Any

import bpy
import numpy as np

from ..kernels.arrays import Array
from .units import metres_per_unit


class Views:
    def __init__(self) -> None:
        self._followed = 0  # a region, by its address
        self._seen: dict[int, bytes] = {}

    def moved(self, scene: Any, anyway: bool = False) -> Any:
        """The region that has moved since the last call, or `anyway` the one that last did."""
        regions = {
            region.as_pointer(): region
            for window in bpy.context.window_manager.windows
            for area in window.screen.areas
            for region in area.regions
            if window.scene == scene and area.type == "VIEW_3D" and region.type == "WINDOW"
        }
        now = {key: np.array(one.data.perspective_matrix).tobytes() for key, one in regions.items()}
        moved = [key for key in now if now[key] != self._seen.get(key)]
        if not regions or not (moved or anyway):
            return None
        if moved or self._followed not in regions:
            self._followed = max(
                moved or regions, key=lambda k: regions[k].width * regions[k].height
            )
        self._seen = now
        return regions[self._followed]


def eye(scene: Any, region: Any) -> Array:
    """In metres. An orthographic view has one too, as far back as it is zoomed out."""
    return np.array(region.data.view_matrix.inverted_safe().translation * metres_per_unit(scene))
