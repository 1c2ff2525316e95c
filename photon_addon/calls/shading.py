"""The API for the water's look in renders."""

from collections.abc import Iterable
from typing import Any

import bpy

from .. import upkeep
from ..bodies import authoring
from ..bodies.authoring import require_number
from ..shading import commands as shading
from ..shading import light, view_cache
from ..shading.fluid_nodes import FIRST_FRAME, LAST_FRAME
from .arguments import current_scene


def set_up_eevee() -> None:
    """Choose EEVEE, with the ray tracing, volume and motion blur settings that suit water."""
    shading.set_up_eevee(current_scene())
    upkeep.sync(current_scene())


def add_light(objects: Iterable[Any] | None = None) -> list[Any]:
    """Add caustics, the fluid's shadows and wet shores to objects' materials, and give those.

    By default the objects are the terrain, obstacles and wake makers.
    """
    scene = current_scene()
    chosen = None if objects is None else list(objects)
    for obj in chosen or ():
        authoring.require_object(obj, "lit object")
    materials = shading.add_light(scene, chosen)
    upkeep.sync(scene)
    return materials


def remove_light() -> None:
    """Take that out of every material again."""
    for material in bpy.data.materials:
        if not material.library and material.node_tree:
            light.remove_from(material)
    upkeep.sync(current_scene())


def cache_view(start: int | None = None, end: int | None = None) -> int:
    """Cache the fluid's surface for the scene's camera, and the light of moving water.

    By default that is for the current frame. Gives the number of frames that needed drawing.
    """
    scene = current_scene()
    name, first = f"Scene '{scene.name}'", scene.frame_current if start is None else start
    first = int(require_number(name, "start", first, FIRST_FRAME, LAST_FRAME))
    last = int(require_number(name, "end", first if end is None else end, first, LAST_FRAME))
    upkeep.sync(scene)
    caching, failed = shading.begin_caching(scene, first, last), True
    try:
        while not caching.work():
            pass
        failed = False
    finally:
        caching.close(failed)
        upkeep.sync(scene)
    return caching.drawn


def view_status() -> str:
    """Of the current frame: "cached", "not cached", "camera changed" or "water changed"."""
    bpy.context.view_layer.update()
    return view_cache.status(current_scene())


def clear_view() -> None:
    view_cache.clear(current_scene())
    upkeep.sync(current_scene())
