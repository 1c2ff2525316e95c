"""The water as it is shown and exported: the bake with the flow modifiers applied."""

import pickle
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...kernels.flow.modifiers import modified
from ...kernels.maps import WaterMaps
from ..capture import meshes
from ..capture.modifiers import modifiers
from . import images, store


@dataclass
class _Loaded:
    bake_id: str
    solved: WaterMaps
    shown: WaterMaps
    modifiers: bytes = b""


_loaded: list[_Loaded] = []


def forget() -> None:
    _loaded.clear()


def current(scene: Any) -> WaterMaps:
    """Also brings the flow image up to date, if the modifiers have changed."""
    bake_id = store.record(scene)["id"]
    if not _loaded or _loaded[0].bake_id != bake_id:
        solved = store.load(scene)
        _loaded[:] = [_Loaded(bake_id, solved, solved)]
    loaded = _loaded[0]
    solved = loaded.solved

    with meshes.revealed(scene, ("MODIFIER",)):
        found = modifiers(scene, solved.grid)
    if (signature := pickle.dumps(found)) != loaded.modifiers:
        velocity = modified(solved.velocity, solved.depth > 0, solved.grid, found)
        loaded.shown = replace(solved, velocity=velocity)
        pixels = store.flow_pixels(loaded.shown)
        if not np.array_equal(pixels, store.read_layer(scene, "flow")):
            images.write(scene.photon.bake.flow, pixels)
        loaded.modifiers = signature
    return loaded.shown
