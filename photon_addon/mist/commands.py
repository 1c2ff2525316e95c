"""What the API and the buttons do to the mist."""

from typing import Any

from .. import owned, upkeep
from ..capture import fluid
from ..live.caching import CacheReport
from ..slicing import require_free
from . import control, display, feed, store
from .caching import MistCaching

# EEVEE scatters light once. With this on the sun, the demo's mist is about as bright as in Cycles.
_SUNLIGHT = 2.0


def _change_sunlight(scene: Any, before: float, after: float) -> None:
    sun = fluid.sun(scene)
    if sun and not sun.data.library and sun.data.volume_factor == before:
        sun.data.volume_factor = after


def add(scene: Any) -> Any:
    """With the settings that the scene has. EEVEE's volumes are made fine enough to show it."""
    require_free(scene)
    feed.options(scene)
    if not feed.exists(scene):
        _change_sunlight(scene, 1.0, _SUNLIGHT)
    obj, eevee = display.create(scene), scene.eevee
    eevee.volumetric_tile_size = str(min(int(eevee.volumetric_tile_size), 4))
    eevee.volumetric_samples = max(eevee.volumetric_samples, 128)
    upkeep.sync(scene)
    return obj


def remove(scene: Any) -> None:
    clear_cache(scene)
    if feed.exists(scene):
        _change_sunlight(scene, _SUNLIGHT, 1.0)
    owned.release(scene, "mist.volume")
    upkeep.sync(scene)


def begin_caching(scene: Any, start: int, end: int, device: str) -> MistCaching:
    require_free(scene)
    caching = MistCaching(scene, start, end, device)
    control.stop()
    control.attach()
    return caching


def end_caching(scene: Any, caching: MistCaching, failed: bool) -> None:
    try:
        caching.close(failed)
    finally:
        upkeep.sync(scene)


def cache(scene: Any, start: int, end: int, device: str) -> CacheReport:
    caching = begin_caching(scene, start, end, device)
    caching.finish(lambda failed: end_caching(scene, caching, failed))
    return caching.report


def clear_cache(scene: Any) -> None:
    require_free(scene)
    store.clear(scene)
    upkeep.sync(scene)
