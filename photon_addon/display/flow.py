"""The water as it is shown and exported: the bake, with its paint and then its flow modifiers."""

import functools
import pickle
from collections.abc import Hashable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from ...formats import tile_store
from ...formats.shelf import Shelf
from ...kernels import paint
from ...kernels.arrays import Array
from ...kernels.flow.modifiers import modified, near_tile
from ...kernels.grid import Grid
from ...kernels.lod import pyramid
from ...kernels.lod.pyramid import Place, Pyramid
from ...kernels.maps import WaterMaps
from ...kernels.paint import Stroke
from .. import owned
from ..bodies import roles
from ..capture import meshes
from ..capture.modifiers import modifiers
from ..world import files
from . import images, store, strokes, surface

_MARGIN, _WIDEST = 16, 2200  # cells


@dataclass
class _Loaded:
    bake_id: str
    solved: WaterMaps
    shown: WaterMaps
    edits: Hashable = None  # that `shown` was made for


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


def _strokes_over(tiles: Pyramid, brushed: tuple[Stroke, ...]) -> dict[Place, tuple[Stroke, ...]]:
    """For each tile that has any. Only a tile whose parent has some is looked at."""
    found, pending = {}, [((tiles.levels - 1, 0, 0), brushed)]
    while pending:
        place, above = pending.pop()
        if place in tiles.places and (
            own := paint.reaching(above, tiles.grid_of(place[0]).part(pyramid.window_of(place)))
        ):
            found[place] = own
            pending += [(child, own) for child in pyramid.children(place)]
    return found


def _on_maps(scene: Any) -> tuple[Stroke, ...]:
    return tuple(stroke for stroke in strokes.read(scene) if stroke.layer != paint.ALGAE)


@functools.lru_cache(maxsize=1)
def _modified(
    folder: Path,
    grid: Grid,
    names: tuple[tuple[Place, str], ...],
    pickled: bytes,
    brushed: tuple[Stroke, ...],
) -> Tiled:
    solved, found = _opened(folder, grid, names), pickle.loads(pickled)
    near = {
        place: near_tile(found, solved.grid_of(place[0]), pyramid.window_of(place))
        for place, _ in names
    }

    over = _strokes_over(solved, brushed)

    def read(place: Place) -> Array:
        values = solved.read(place)
        if not (near[place] or place in over):
            return values
        own = solved.grid_of(place[0]).part(pyramid.window_of(place))
        wet = values[..., pyramid.DEPTH] > 0
        velocity, foam = paint.on_water(
            over.get(place, ()), values[..., :2], values[..., pyramid.FOAM], wet, own
        )
        return np.dstack([modified(velocity, wet, own, near[place]), foam, values[..., 3:]])

    versions: dict[Place, Hashable] = {
        place: (grid, name, pickle.dumps(near[place]), over.get(place)) for place, name in names
    }
    return Tiled(Pyramid(grid, solved.places, read), versions)


def world(scene: Any) -> Tiled:
    """For a bake by regions."""
    grid, names = store.grid(scene), tuple(store.tiles(scene).items())
    found = []
    if roles.having(scene, "MODIFIER"):
        with meshes.revealed(scene, ("MODIFIER",)):
            found = modifiers(scene, grid)
    folder = files.folder_of(scene) or Path()
    return _modified(folder, grid, names, pickle.dumps(found), _on_maps(scene))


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
    """Also brings the flow image up to date, if the paint or the modifiers have changed."""
    bake_id = store.record(scene)["id"]
    if not _loaded or _loaded[0].bake_id != bake_id:
        solved = store.load(scene)
        _loaded[:] = [_Loaded(bake_id, solved, solved)]
    loaded = _loaded[0]
    solved = loaded.solved

    with meshes.revealed(scene, ("MODIFIER",)):
        found = modifiers(scene, solved.grid)
    brushed, bake = _on_maps(scene), scene.photon.bake
    if (edits := (scene.session_uid, pickle.dumps(found), brushed)) != loaded.edits:
        wet = solved.depth > 0
        velocity, foam = paint.on_water(brushed, solved.velocity, solved.foam, wet, solved.grid)
        loaded.shown = replace(
            solved, velocity=modified(velocity, wet, solved.grid, found), foam=foam
        )
        pixels = store.flow_pixels(loaded.shown)
        if not (scene.library or np.array_equal(pixels, store.read_layer(scene, "flow"))):
            if owned.is_shared(scene, "bake.flow"):  # with the scene that this is a copy of
                bake.flow = images.create("Photon Flow", pixels)
                surface.show(scene, solved)
            else:
                images.write(bake.flow, pixels)
        loaded.edits = edits
    return loaded.shown
