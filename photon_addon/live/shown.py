"""The live water that the scene shows at its current frame."""

import functools
from pathlib import Path
from typing import Any

from ...errors import PhotonError
from ...formats import frame_cache
from ...kernels.live.frame import Frame
from .. import compat
from ..capture import live as capture
from ..capture import meshes
from ..capture.watcher import Watcher
from ..units import as_typed
from . import control, store
from .caching import signature


@functools.lru_cache(maxsize=1)
def _read(folder: Path, number: int, _stamp: object) -> Frame:
    compat.expose_bundled_modules()
    return frame_cache.read_frame(folder, number)


def current(scene: Any) -> tuple[Frame, tuple[float, float], bool] | None:
    """The frame, its origin, and whether baked water lies round it.

    Outside the cached range, the nearest cached frame shows.
    """
    if (player := control.player_of(scene)) and player.frame:
        return player.frame, player.shown["origin"], player.shown["in_bake"]
    reel, folder = store.reel(scene), store.folder_of(scene)
    if reel is None or folder is None:
        return None
    number = min(max(scene.frame_current, reel.first), reel.last) - reel.first + 1
    path = frame_cache.frame_path(folder, number)
    stamp = (found.st_mtime_ns, found.st_size) if path.exists() and (found := path.stat()) else None
    return _read(folder, number, stamp), reel.origin, reel.in_bake


def cache_is_stale(scene: Any) -> bool:
    """Whether the scene, as it is at this frame, differs from what was cached. Reads it all."""
    entries, watcher = store.record(scene), Watcher()
    if entries is None:
        raise PhotonError(f"Scene '{scene.name}' has no cache. Press Cache, or call api.simulate.")
    with meshes.revealed(scene, capture.REVEALED):
        if signature(scene, as_typed(scene.photon.live.cell_size)) != entries["signature"]:
            return True
        if not entries["first"] <= scene.frame_current <= entries["last"]:
            return False
        watcher.changes(scene, 0.0)
    return bool(watcher.checksum != entries["inputs"][scene.frame_current - entries["first"]])
