"""The ocean that the scene shows at its current frame."""

import functools
from pathlib import Path
from typing import Any

from ...errors import PhotonError
from ...formats import frame_cache
from ...kernels.arrays import Array
from ...kernels.ocean import layout
from ...kernels.ocean.surface import Surface, WakeFrame
from .. import compat
from ..units import as_typed
from . import coast, store


@functools.lru_cache(maxsize=2)
def _read(path: Path, _stamp: object) -> Array:
    compat.expose_bundled_modules()
    return frame_cache.read_image(path)


def surface(scene: Any, waves: Array, wake: Array | None) -> Surface:
    level = as_typed(scene.photon.ocean.level)
    return Surface(waves, level, coast.load(scene), None if wake is None else WakeFrame(wake))


def cached(scene: Any) -> Surface | None:
    """Outside the cached range, the nearest cached frame shows."""
    entries, folder = store.current(scene), store.folder_of(scene)
    if not (entries and folder):
        return None
    number = min(max(scene.frame_current, entries["first"]), entries["last"]) - entries["first"] + 1

    def read(kind: str) -> Array:
        path = frame_cache.frame_path(folder, number, kind)
        return _read(path, path.exists() and (path.stat().st_mtime_ns, path.stat().st_size))

    waves = read("waves")
    if waves[0, layout.ABOUT, 0] > layout.VERSION or waves.shape[:2] != (layout.ROWS, layout.SIZE):
        raise PhotonError(f"'{folder}' is from a newer Photon Water. Update it, or cache again.")
    return surface(scene, waves, read("wake") if scene.photon.ocean.wake_frames else None)
