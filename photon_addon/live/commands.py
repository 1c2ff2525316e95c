"""What the API and the buttons do to live water."""

from typing import Any

from .. import owned, upkeep
from ..display import live
from ..shading import view_cache
from ..slicing import require_free
from ..units import as_typed
from . import control, store
from .caching import CacheReport, Caching


def play(scene: Any) -> None:
    require_free(scene)
    scene.photon.live.enabled = True
    try:
        control.start(scene)
    except BaseException:
        scene.photon.live.enabled = False
        raise


def begin_caching(scene: Any, start: int, end: int, device: str) -> Caching:
    require_free(scene)
    control.problems.pop(scene.session_uid, None)
    scene.photon.live.enabled = False
    caching = Caching(scene, start, end, as_typed(scene.photon.live.cell_size), device)
    control.sync(scene)
    return caching


def show_cache(scene: Any) -> None:
    if scene.photon.live.record:
        live.create(scene)
    upkeep.sync(scene)


def end_caching(scene: Any, caching: Caching, failed: bool) -> None:
    """A view of other water than this must not be rendered, so it goes."""
    caching.close(failed)
    if caching.replaced_another(scene):
        view_cache.clear(scene)
    show_cache(scene)


def cache(scene: Any, start: int, end: int, device: str) -> CacheReport:
    caching, failed = begin_caching(scene, start, end, device), False
    try:
        with control.blanked(scene, "cache"):  # building each frame's surface would be wasted
            while not caching.work():
                pass
    except Exception:
        failed = True
        raise
    finally:
        end_caching(scene, caching, failed)
    return caching.report


def clear_cache(scene: Any) -> None:
    require_free(scene)
    store.clear(scene)
    view_cache.clear(scene)
    if not control.player_of(scene):
        owned.release(scene, "live.water")
        owned.release(scene, "live.points")
    upkeep.sync(scene)
