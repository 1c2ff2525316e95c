"""The two objects that show live water: its surface and its particles.

Each has a modifier for the cache and one for the preview that Play writes. The viewport shows the
preview while there is one, and a render takes the cache if there is one.
"""

from dataclasses import dataclass
from typing import Any

import bpy

from .. import compat, owned
from ..assign import assign
from . import live_nodes, palette, spray, surface
from .material import water_material

_CACHE, _PREVIEW = "Photon Cache", "Photon Preview"

# On the baked surface: whether we hid it in the viewport and in renders, to show it ourselves.
_COVERED = "photon_covered"


@dataclass
class Reel:
    """Frames to show."""

    image: Any
    origin: tuple[float, float]
    only_kind: int  # the id of all its water, or 0 if there are several
    in_bake: bool  # whether baked water lies round it
    first: int = 1
    last: int = 1
    seconds: float = 0.0  # simulated in each frame


def _modifiers(obj: Any) -> list[Any]:
    """The cache's and then the preview's, whatever they have been renamed to."""
    groups = ((one, getattr(one, "node_group", None)) for one in obj.modifiers)
    keys = (live_nodes.KEY, spray.KEY)
    return [one for one, group in groups if group and group.get("photon_water") in keys]


def create(scene: Any) -> None:
    kinds = (
        ("live.water", "Photon Live Water", bpy.data.meshes, live_nodes.live_surface),
        ("live.points", "Photon Spray", bpy.data.pointclouds, spray.spray),
    )
    for path, label, blocks, group in kinds:
        obj = owned.ensure_object(scene, path, label, blocks.new)
        for title in (_CACHE, _PREVIEW)[len(_modifiers(obj)) :]:
            modifier = obj.modifiers.new(title, "NODES")
            modifier.node_group = group()
            material = _water_material(scene) if path == "live.water" else spray.spray_material()
            compat.set_input(modifier, "Material", material)


def _water_material(scene: Any) -> Any:
    return surface.material(scene) or water_material()


def shutter_middle(scene: Any) -> float:
    way = {"START": 0.5, "END": -0.5}.get(scene.render.motion_blur_position, 0.0)
    return float(min(scene.render.motion_blur_shutter, 1.0) * way * scene.render.use_motion_blur)


def _cover_bake(scene: Any, in_viewport: bool, in_render: bool) -> None:
    baked = scene.photon.bake.water
    if baked is not None and list(baked.get(_COVERED, (0, 0))) != [in_viewport, in_render]:
        baked.hide_viewport, baked.hide_render = baked[_COVERED] = (in_viewport, in_render)


def sync(scene: Any, cache: Reel | None, preview: Reel | None) -> None:
    own = scene.photon.live
    viewed, rendered = preview or cache, cache or preview
    present = own.water is not None and own.water.name in scene.objects
    _cover_bake(scene, present and bool(viewed), present and bool(rendered))
    for obj in (own.water, own.points):
        if obj is None:
            continue
        if viewed:
            owned.place(scene, obj, viewed.origin)
        for modifier, reel in zip(_modifiers(obj), (cache, preview), strict=False):
            assign(modifier, "show_viewport", reel is not None and reel is viewed)
            assign(modifier, "show_render", reel is not None and reel is rendered)
            if reel is None:
                continue
            inputs = {
                "Frames": reel.image,
                "First Frame": reel.first,
                "Last Frame": reel.last,
                "Shutter Middle": shutter_middle(scene),
            }
            if obj == own.water:
                inputs["Baked Water"] = scene.photon.bake.water if reel.in_bake else None
                inputs["Palette"], inputs["Only Kind"] = palette.sync(scene), reel.only_kind
            else:
                inputs["Seconds a Frame"] = reel.seconds
            for name, value in inputs.items():
                compat.set_input(modifier, name, value)
