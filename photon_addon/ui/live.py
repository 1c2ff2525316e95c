"""Operators for live water: playing it, caching it, and giving it a domain or ripples."""

from typing import Any

import bpy

from ... import api
from ..bodies import shapes
from ..calls.live import has_live_water
from ..live import commands, control
from ..units import metres_per_unit
from .base import Operator, cursor, in_object_mode, select_only
from .slices import Deleting, InSlices, WhenIdle, pause


class _Live(WhenIdle):
    """The panel goes on showing a refusal."""

    def refuse(self, error: api.PhotonError) -> set[str]:
        control.problems[bpy.context.scene.session_uid] = str(error)
        return super().refuse(error)


class Play(_Live):
    """Play the timeline with live water. Sculpt the terrain and move things while it runs"""

    bl_idname, bl_label = "photon.play", "Play"

    def run(self, context: Any) -> None:
        was_live = control.player_of(context.scene)
        if not was_live and has_live_water(context.scene):
            commands.play(context.scene)
        if context.screen and (was_live or not context.screen.is_animation_playing):
            bpy.ops.screen.animation_play()


class Restart(_Live):
    """Go back to the starting water"""

    bl_idname, bl_label = "photon.restart", "Restart"

    def run(self, context: Any) -> None:
        commands.play(context.scene)


class Stop(_Live):
    """End the live water, and show the cache or the bake again"""

    bl_idname, bl_label = "photon.stop", "Stop"

    def run(self, context: Any) -> None:
        pause(context)
        api.stop()


class Cache(InSlices, _Live):
    """Simulate the scene's frame range to disk, for scrubbing and rendering. Goes on from where \
an unfinished cache stopped. Esc stops"""

    bl_idname, bl_label = "photon.cache", "Cache"

    def run(self, context: Any) -> None:
        scene = context.scene
        report = commands.cache(scene, scene.frame_start, scene.frame_end, scene.photon.device)
        self.report({"INFO"}, str(report))

    def begin(self, scene: Any) -> Any:
        return commands.begin_caching(
            scene, scene.frame_start, scene.frame_end, scene.photon.device
        )

    def after_slice(self, scene: Any, caching: Any) -> None:
        caching.publish()
        commands.show_cache(scene)

    def end(self, scene: Any, caching: Any, failed: bool) -> str:
        commands.end_caching(scene, caching, failed)
        return str(caching.report)


class ClearCache(Deleting, _Live):
    """Delete the cached frames from the disk. Undo does not bring them back"""

    bl_idname, bl_label = "photon.clear_cache", "Delete Cached Frames"

    def run(self, context: Any) -> None:
        commands.clear_cache(context.scene)


class AddDomain(Operator):
    """Add a box that live water keeps to, blending into the baked water round it"""

    bl_idname, bl_label = "photon.add_domain", "Add Live Domain"
    poll = classmethod(in_object_mode)

    def run(self, context: Any) -> None:
        box = shapes.add_object("Live Domain", None, cursor(context))
        box.empty_display_type, box.scale = "CUBE", (1, 1, 0.2)
        box.empty_display_size = 30 / metres_per_unit(context.scene)
        box.lock_rotation = (True,) * 3
        select_only(context, api.make_domain(box))


CLASSES = (Play, Restart, Stop, Cache, ClearCache, AddDomain)
