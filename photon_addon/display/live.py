"""The two objects that show live water: its surface and its particles.

Each has a modifier for the cache and one for the preview that Play writes. The viewport shows the
preview while there is one, and a render takes the cache if there is one.
"""

from dataclasses import dataclass
from typing import Any

import bpy

from .. import compat
from ..assign import assign
from ..units import metres_per_unit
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


def data_image(image: Any) -> Any:
    image.colorspace_settings.is_data, image.alpha_mode = True, "CHANNEL_PACKED"
    return image


def is_shared(scene: Any, name: str) -> bool:
    """A copied scene points at the original's until it has its own."""
    block = getattr(scene.photon.live, name)
    others = (other.photon.live for other in bpy.data.scenes if other != scene)
    return block is not None and any(getattr(other, name) == block for other in others)


def release(scene: Any, name: str) -> None:
    """Let go of an image or an object, and delete it unless another scene has it too."""
    block, shared = getattr(scene.photon.live, name), is_shared(scene, name)
    setattr(scene.photon.live, name, None)
    if shared and isinstance(block, bpy.types.Object) and block.name in scene.collection.objects:
        scene.collection.objects.unlink(block)
    elif block is not None and not shared:
        data = getattr(block, "data", None)
        bpy.data.batch_remove([block, data] if data and data.users == 1 else [block])


def create(scene: Any) -> None:
    """Existing objects keep their names, materials and added modifiers."""
    kinds = (
        ("water", "Photon Live Water", bpy.data.meshes, live_nodes.live_surface),
        ("points", "Photon Spray", bpy.data.pointclouds, spray.spray),
    )
    for name, label, blocks, group in kinds:
        if is_shared(scene, name):
            release(scene, name)
        if (obj := getattr(scene.photon.live, name)) is None:
            obj = bpy.data.objects.new(label, blocks.new(label))
            obj["photon_water"] = label
            obj.visible_shadow = False
            obj.lock_location = obj.lock_rotation = obj.lock_scale = (True,) * 3
            setattr(scene.photon.live, name, obj)
        if scene not in obj.users_scene:
            scene.collection.objects.link(obj)
        for title in (_CACHE, _PREVIEW):
            if title not in obj.modifiers:
                modifier = obj.modifiers.new(title, "NODES")
                modifier.node_group = group()
                material = _water_material(scene) if name == "water" else spray.spray_material()
                compat.set_input(modifier, "Material", material)


def _water_material(scene: Any) -> Any:
    return surface.material(scene) or water_material()


def _shutter_middle(scene: Any) -> float:
    way = {"START": 0.5, "END": -0.5}.get(scene.render.motion_blur_position, 0.0)
    return float(min(scene.render.motion_blur_shutter, 1.0) * way * scene.render.use_motion_blur)


def _cover_bake(scene: Any, in_viewport: bool, in_render: bool) -> None:
    baked = scene.photon.bake.water
    if baked is not None and list(baked.get(_COVERED, (0, 0))) != [in_viewport, in_render]:
        baked.hide_viewport, baked.hide_render = baked[_COVERED] = (in_viewport, in_render)


def sync(scene: Any, cache: Reel | None, preview: Reel | None) -> None:
    own, unit = scene.photon.live, metres_per_unit(scene)
    viewed, rendered = preview or cache, cache or preview
    present = own.water is not None and own.water.name in scene.objects
    _cover_bake(scene, present and bool(viewed), present and bool(rendered))
    for obj in (own.water, own.points):
        if obj is None:
            continue
        if viewed:
            # In metres whatever the scene's unit, like the baked surface.
            assign(obj, "location", (viewed.origin[0] / unit, viewed.origin[1] / unit, 0.0))
            assign(obj, "scale", (1 / unit,) * 3)
        for title, reel in ((_CACHE, cache), (_PREVIEW, preview)):
            modifier = obj.modifiers.get(title)
            if modifier is None or modifier.node_group is None:
                continue
            assign(modifier, "show_viewport", reel is not None and reel is viewed)
            assign(modifier, "show_render", reel is not None and reel is rendered)
            if reel is None:
                continue
            inputs = {
                "Frames": reel.image,
                "First Frame": reel.first,
                "Last Frame": reel.last,
                "Shutter Middle": _shutter_middle(scene),
            }
            if obj == own.water:
                inputs["Baked Water"] = scene.photon.bake.water if reel.in_bake else None
                inputs["Palette"], inputs["Only Kind"] = palette.sync(scene), reel.only_kind
            else:
                inputs["Seconds a Frame"] = reel.seconds
            for name, value in inputs.items():
                compat.set_input(modifier, name, value)
