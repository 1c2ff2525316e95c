"""Operators for the ocean and for floaters."""

from typing import Any, ClassVar

import numpy as np
from bpy.props import StringProperty

from ... import api
from ..bodies import shapes
from ..calls.arguments import full_path
from ..capture import ocean as capture
from ..ocean import commands, exporting
from . import views
from .base import Operator, cursor, in_object_mode, select_only
from .slices import Deleting, InSlices, WhenIdle


def viewers(context: Any) -> list[Any]:
    """The camera and the 3D views, which all stop at their Clip End."""
    camera = context.scene.camera
    return [*views.spaces(context), camera and camera.data]


def _see_far(context: Any) -> None:
    for viewer in viewers(context):
        commands.see_far(context.scene, viewer)


class SeeFar(Operator):
    """Raise the Clip End of the camera and the 3D views, so that the sea reaches the horizon"""

    bl_idname, bl_label = "photon.see_far", "See to the Horizon"

    def run(self, context: Any) -> None:
        _see_far(context)


class AddOcean(Operator):
    """Add a sea that reaches the horizon"""

    bl_idname, bl_label = "photon.add_ocean", "Add Ocean"

    @classmethod
    def poll(cls, context: Any) -> bool:
        cls.poll_message_set("This scene has an ocean")
        return not capture.exists(context.scene) and in_object_mode(cls, context)

    def run(self, context: Any) -> None:
        commands.add(context.scene)
        _see_far(context)


class RemoveOcean(Deleting):
    """Remove the ocean, and delete its cached frames from the disk"""

    bl_idname, bl_label = "photon.remove_ocean", "Remove Ocean"

    def run(self, _context: Any) -> None:
        api.remove_ocean()


class ClearOcean(Deleting):
    """Delete the ocean's cached frames from the disk. Undo does not bring them back"""

    bl_idname, bl_label = "photon.clear_ocean", "Delete Cached Frames"

    def run(self, context: Any) -> None:
        commands.clear_cache(context.scene)


class AddExclusion(Operator):
    """Add an outline that the ocean keeps out of, to shape in Edit Mode"""

    bl_idname, bl_label = "photon.add_exclusion", "Add Exclusion Zone"
    poll = classmethod(in_object_mode)

    def run(self, context: Any) -> None:
        corners = 15.0 * np.array([(-1, -1, 0), (1, -1, 0), (1, 1, 0), (-1, 1, 0)])
        curve = shapes.add_curve("No Ocean", cursor(context) + corners, closed=True)
        select_only(context, api.make_exclusion(curve))


class AddExplosion(Operator):
    """Add a blast in the ocean at the 3D cursor, half a second from now"""

    bl_idname, bl_label = "photon.add_explosion", "Add Explosion"
    poll = classmethod(in_object_mode)

    def run(self, context: Any) -> None:
        empty = shapes.add_object("Explosion", None, cursor(context))
        select_only(context, api.make_explosion(empty, frame=context.scene.frame_current + 12))


class _OverTheRange(InSlices):
    writes: ClassVar[bool]

    def run(self, context: Any) -> None:
        scene = context.scene
        frames = (scene.frame_start, scene.frame_end)
        self.report({"INFO"}, str(commands.cache(scene, *frames, scene.photon.device, self.writes)))

    def begin(self, scene: Any) -> Any:
        frames = (scene.frame_start, scene.frame_end)
        return commands.begin_caching(scene, *frames, scene.photon.device, self.writes)

    def end(self, scene: Any, caching: Any, failed: bool) -> str:
        commands.end_caching(scene, caching, failed)
        return str(caching.report)


class CacheOcean(_OverTheRange):
    """Write the frame range's waves and wakes to disk for rendering, and bake the floaters. \
Esc stops"""

    bl_idname, bl_label, writes = "photon.cache_ocean", "Cache Ocean", True


class BakeMotion(_OverTheRange):
    """Float every floater through the frame range, and keyframe its delta transforms. Esc stops"""

    bl_idname, bl_label, writes = "photon.bake_motion", "Bake Motion", False


class ClearMotion(WhenIdle):
    """Delete every floater's baked keyframes. They then move while the timeline plays"""

    bl_idname, bl_label = "photon.clear_motion", "Clear Motion"
    bl_options: ClassVar[set[str]] = {"UNDO"}

    def run(self, _context: Any) -> None:
        api.clear_motion()


class ExportOcean(InSlices):
    """Write looping displacement, normal and foam sequences for a game engine. Esc cancels"""

    bl_idname, bl_label = "photon.export_ocean", "Export Loop"
    stopped = "The export was cancelled. Any earlier one is unchanged"
    directory: StringProperty(subtype="DIR_PATH", options={"SKIP_SAVE"})

    def _folder(self, scene: Any) -> str:
        return str(self.directory or scene.photon.ocean.export_folder)

    def run(self, context: Any) -> None:
        self.report({"INFO"}, f"Exported {api.export_ocean(self._folder(context.scene))}")

    def begin(self, scene: Any) -> Any:
        return exporting.begin(scene, full_path(self._folder(scene)), None)

    def end(self, _scene: Any, caching: Any, _failed: bool) -> str:
        return f"Exported {caching.manifest}"


CLASSES = (
    SeeFar,
    AddOcean,
    RemoveOcean,
    ClearOcean,
    AddExclusion,
    AddExplosion,
    CacheOcean,
    BakeMotion,
    ClearMotion,
    ExportOcean,
)
