"""Operators for the water's look."""

from typing import Any, ClassVar

from bpy.props import BoolProperty

from ... import api
from .. import upkeep
from ..shading import commands
from .base import Operator
from .slices import InSlices, WhenIdle


class SetUpEevee(Operator):
    """Choose EEVEE, and turn on the ray tracing, volume and motion blur settings that suit water"""

    bl_idname, bl_label = "photon.set_up_eevee", "Set Up EEVEE"

    def run(self, _context: Any) -> None:
        api.set_up_eevee()


class AddLight(Operator):
    """Add caustics, the fluid's shadows and wet shores to the materials of the terrain, obstacles \
and wake makers, and of the selected objects"""

    bl_idname, bl_label = "photon.add_light", "Add to Materials"

    def run(self, context: Any) -> None:
        objects = [*commands.lit_by_default(context.scene), *context.selected_objects]
        count = len(api.add_light(obj for obj in objects if not obj.library))
        self.report({"INFO"}, f"Water lights {count} material{'s' * (count != 1)}")


class RemoveLight(Operator):
    """Take the water's light out of every material"""

    bl_idname, bl_label = "photon.remove_light", "Remove from Materials"

    def run(self, _context: Any) -> None:
        api.remove_light()


class CacheView(InSlices):
    """Cache the fluid's surface for the scene's camera, and the light of moving water, for \
rendering. Frames that are up to date are skipped"""

    bl_idname, bl_label = "photon.cache_view", "Cache View"
    animation: BoolProperty(name="Animation", description="The scene's range, not just this frame")

    def _frames(self, scene: Any) -> tuple[int, int]:
        return (
            (scene.frame_start, scene.frame_end) if self.animation else (scene.frame_current,) * 2
        )

    def run(self, context: Any) -> None:
        api.cache_view(*self._frames(context.scene))

    def begin(self, scene: Any) -> Any:
        return commands.begin_caching(scene, *self._frames(scene))

    def end(self, scene: Any, caching: Any, failed: bool) -> str:
        caching.close(failed)
        upkeep.sync(scene)
        return f"Drew {caching.drawn} of {caching.end - caching.start + 1} frames"


class ClearView(WhenIdle):
    """Delete the cached view from the disk"""

    bl_idname, bl_label = "photon.clear_view", "Delete Cached View"
    bl_options: ClassVar[set[str]] = {"UNDO"}

    def run(self, _context: Any) -> None:
        api.clear_view()


CLASSES = (SetUpEevee, AddLight, RemoveLight, CacheView, ClearView)
