"""The water as it is shown and exported: the bake with the flow modifiers applied."""

import functools
import pickle
from collections.abc import Hashable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from ...formats import tile_store
from ...formats.shelf import Shelf
from ...kernels.arrays import Array
from ...kernels.flow.modifiers import modified, near_tile
from ...kernels.grid import Grid
from ...kernels.lod import pyramid
from ...kernels.lod.pyramid import Place, Pyramid
from ...kernels.maps import WaterMaps
from ..bodies import roles
from ..capture import meshes
from ..capture.modifiers import modifiers
from ..world import files
from . import images, store

_MARGIN, _WIDEST = 16, 2200  # cells


@dataclass
class _Loaded:
    bake_id: str
    solved: WaterMaps
    shown: WaterMaps
    modifiers: bytes = b""


_loaded: list[_Loaded] = []


@dataclass
class Tiled:
    tiles: Pyramid
    versions: dict[Place, Hashable]  # each changes when its tile does


def forget() -> None:
    _loaded.clear()
    _opened.cache_clear()
    _modified.cache_clear()


@functools.lru_cache(maxsize=1)
def _opened(folder: Path, grid: Grid, names: tuple[tuple[Place, str], ...]) -> Pyramid:
    return tile_store.opened(Shelf(folder), grid, dict(names))


@functools.lru_cache(maxsize=1)
def _modified(
    folder: Path, grid: Grid, names: tuple[tuple[Place, str], ...], pickled: bytes
) -> Tiled:
    solved, found = _opened(folder, grid, names), pickle.loads(pickled)
    near = {
        place: near_tile(found, solved.grid_of(place[0]), pyramid.window_of(place))
        for place, _ in names
    }

    def read(place: Place) -> Array:
        values = solved.read(place)
        if not near[place]:
            return values
        own = solved.grid_of(place[0]).part(pyramid.window_of(place))
        velocity = modified(values[..., :2], values[..., pyramid.DEPTH] > 0, own, near[place])
        return np.dstack([velocity, values[..., 2:]])

    versions: dict[Place, Hashable] = {p: (grid, name, pickle.dumps(near[p])) for p, name in names}
    return Tiled(Pyramid(grid, solved.places, read), versions)


def world(scene: Any) -> Tiled:
    """For a bake by regions."""
    grid, names = store.grid(scene), tuple(store.tiles(scene).items())
    found = []
    if roles.having(scene, "MODIFIER"):
        with meshes.revealed(scene, ("MODIFIER",)):
            found = modifiers(scene, grid)
    return _modified(files.folder_of(scene) or Path(), grid, names, pickle.dumps(found))


def current(scene: Any) -> WaterMaps | Pyramid:
    return world(scene).tiles if store.is_world(scene) else whole(scene)


def within(scene: Any, low: Array, high: Array) -> WaterMaps:
    """At least that box of the world, or the middle of one that is very large."""
    found = current(scene)
    if isinstance(found, WaterMaps):
        return found
    grid = found.grid
    low, high = grid.to_index(grid.to_local(np.array([low, high])))
    half = np.minimum((high - low) / 2 + _MARGIN, _WIDEST / 2)
    (x0, y0), (x1, y1) = (
        np.rint((low + high) / 2 + way * half).astype(int).tolist() for way in (-1, 1)
    )
    return found.maps(np.s_[y0:y1, x0:x1])


def whole(scene: Any) -> WaterMaps:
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
