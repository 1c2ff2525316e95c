"""What the API and the buttons do to the ocean."""

from typing import Any

from .. import upkeep
from ..live.caching import CacheReport
from ..slicing import require_free
from ..units import metres_per_unit
from . import control, display, store
from .caching import OceanCaching

_FAR = 50e3  # m that a camera must see for the sea to reach its horizon


def is_cut_short(scene: Any, viewer: Any) -> bool:
    """For a camera's data, or a 3D view."""
    return bool(getattr(viewer, "clip_end", _FAR * 1e9) * metres_per_unit(scene) < 0.99 * _FAR)


def see_far(scene: Any, viewer: Any) -> None:
    if is_cut_short(scene, viewer) and not viewer.id_data.library:
        viewer.clip_end = _FAR / metres_per_unit(scene)


def add(scene: Any) -> Any:
    """With the settings that the scene has."""
    require_free(scene)
    water = display.create(scene)
    see_far(scene, scene.camera and scene.camera.data)
    upkeep.sync(scene)
    control.refresh(scene, survey=True)
    return water


def begin_caching(scene: Any, start: int, end: int, device: str, writes: bool) -> OceanCaching:
    require_free(scene)
    if scene.photon.live.enabled:
        scene.photon.live.enabled = False
    return OceanCaching(scene, start, end, device, writes)


def end_caching(scene: Any, caching: OceanCaching, failed: bool) -> None:
    try:
        caching.close(failed)
    finally:
        upkeep.sync(scene)


def cache(scene: Any, start: int, end: int, device: str, writes: bool) -> CacheReport:
    caching = begin_caching(scene, start, end, device, writes)
    caching.finish(lambda failed: end_caching(scene, caching, failed))
    return caching.report


def clear_cache(scene: Any) -> None:
    require_free(scene)
    store.clear(scene)
    upkeep.sync(scene)
