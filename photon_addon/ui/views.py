"""Turning the window's 3D views to what has just been made."""

from typing import Any

import bpy
import numpy as np


def spaces(context: Any) -> list[Any]:
    areas = context.screen.areas if context.screen else ()
    return [area.spaces.active for area in areas if area.type == "VIEW_3D"]


def frame(context: Any, obj: Any) -> None:
    """Terrain is often far larger, and far higher, than the view."""
    context.view_layer.update()
    middle = np.array(obj.matrix_world) @ (*np.mean(obj.bound_box, axis=0), 1)
    for space in spaces(context):
        space.region_3d.view_location = middle[:3]
        space.region_3d.view_distance = 1.3 * max(obj.dimensions)
        space.clip_end = max(space.clip_end, 5 * max(obj.dimensions))


def through_camera(context: Any) -> None:
    for space in spaces(context):
        space.region_3d.view_perspective = "CAMERA"
        space.shading.use_scene_lights = space.shading.use_scene_world = True


def show_flowing(context: Any) -> None:
    """Water looks like water only with its material, and moves only while the timeline plays."""
    if bpy.app.background:
        return
    for space in spaces(context):
        if space.shading.type in ("WIREFRAME", "SOLID"):
            space.shading.type = "MATERIAL"
    if context.screen and not context.screen.is_animation_playing:
        bpy.ops.screen.animation_play()
