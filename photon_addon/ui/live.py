"""Operators for live water: playing it, caching it, and giving it a domain or ripples."""

import time
from typing import Any, ClassVar

import bpy

from ... import api
from ..bodies import shapes
from ..live import commands, control
from ..live.caching import Caching
from ..redraw import redraw_panels
from ..units import metres_per_unit
from .base import Operator, cursor, in_object_mode, select_only


class _WhenIdle(Operator):
    bl_options: ClassVar[set[str]] = set()

    @classmethod
    def poll(cls, _context: Any) -> bool:
        cls.poll_message_set("Frames are being cached")
        return Caching.running is None

    def refuse(self, error: api.PhotonError) -> set[str]:
        control.problems[bpy.context.scene.session_uid] = str(error)
        return super().refuse(error)


class Play(_WhenIdle):
    """Play the timeline with live water. Sculpt the terrain and move things while it runs"""

    bl_idname, bl_label = "photon.play", "Play"

    def run(self, context: Any) -> None:
        was_live = control.player_of(context.scene)
        if not was_live:
            commands.play(context.scene)
        if context.screen and (was_live or not context.screen.is_animation_playing):
            bpy.ops.screen.animation_play()


class Restart(_WhenIdle):
    """Go back to the starting water"""

    bl_idname, bl_label = "photon.restart", "Restart"

    def run(self, context: Any) -> None:
        commands.play(context.scene)


class Stop(_WhenIdle):
    """End the live water, and show the cache or the bake again"""

    bl_idname, bl_label = "photon.stop", "Stop"

    def run(self, context: Any) -> None:
        _pause(context)
        api.stop()


def _pause(context: Any) -> None:
    if context.screen and context.screen.is_animation_playing:
        bpy.ops.screen.animation_cancel(restore_frame=False)


class Cache(_WhenIdle):
    """Simulate the scene's frame range to disk, for scrubbing and rendering. Goes on from where \
an unfinished cache stopped. Esc stops"""

    bl_idname, bl_label = "photon.cache", "Cache"
    bl_options: ClassVar[set[str]] = {"UNDO"}

    def run(self, context: Any) -> None:
        scene = context.scene
        report = commands.cache(scene, scene.frame_start, scene.frame_end, scene.photon.device)
        self.report({"INFO"}, str(report))

    def invoke(self, context: Any, _event: Any) -> set[str]:
        scene = context.scene
        _pause(context)
        try:
            frames = (scene.frame_start, scene.frame_end)
            self._caching = commands.begin_caching(scene, *frames, scene.photon.device)
        except api.PhotonError as error:
            return self.refuse(error)
        self._rested = time.monotonic()
        self._timer = context.window_manager.event_timer_add(0.01, window=context.window)
        context.window_manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def modal(self, context: Any, event: Any) -> set[str]:
        if self._caching.stop_wanted or (event.type == "ESC" and event.value == "PRESS"):
            self._end(context)
            self.report({"INFO"}, "Caching stopped. Cache again to go on from here")
            return {"FINISHED"}
        if Caching.running is not self._caching:
            self.cancel(context)
            return {"CANCELLED"}
        if event.type != "TIMER" or bpy.app.is_job_running("RENDER"):
            return {"PASS_THROUGH"}
        try:
            # Drawing gets a third of the time at most, but Blender must still answer.
            finished = self._caching.work(
                min(max(2 * (time.monotonic() - self._rested), 0.05), 0.5)
            )
            self._caching.publish()
            self._rested = time.monotonic()
        except Exception as error:
            self._end(context, failed=True)
            if not isinstance(error, api.PhotonError):
                raise
            return self.refuse(error)
        if finished:
            self._end(context)
            self.report({"INFO"}, str(self._caching.report))
            return {"FINISHED"}
        commands.show_cache(context.scene)
        redraw_panels()
        return {"PASS_THROUGH"}

    def cancel(self, context: Any) -> None:
        if Caching.running is self._caching:
            self._caching.abandon()
        context.window_manager.event_timer_remove(self._timer)
        redraw_panels()

    def _end(self, context: Any, failed: bool = False) -> None:
        self._caching.close(failed)
        self.cancel(context)
        commands.show_cache(context.scene)


class StopCaching(Operator):
    """Stop caching. The frames so far are kept"""

    bl_idname, bl_label = "photon.stop_caching", "Stop Caching"
    bl_options: ClassVar[set[str]] = {"INTERNAL"}

    def run(self, _context: Any) -> None:
        if Caching.running:
            Caching.running.stop_wanted = True


class ClearCache(_WhenIdle):
    """Delete the cached frames from the disk. Undo does not bring them back"""

    bl_idname, bl_label = "photon.clear_cache", "Delete Cached Frames"
    bl_options: ClassVar[set[str]] = {"UNDO"}

    def invoke(self, context: Any, event: Any) -> set[str]:
        return set(context.window_manager.invoke_confirm(self, event))

    def run(self, _context: Any) -> None:
        api.clear_cache()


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


CLASSES = (Play, Restart, Stop, Cache, StopCaching, ClearCache, AddDomain)
