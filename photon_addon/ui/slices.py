"""An operator that works through frames a slice at a time, so that Blender stays usable."""

import time
from typing import Any, ClassVar

import bpy

from ...errors import PhotonError
from .. import upkeep
from ..redraw import redraw_panels
from ..slicing import Sliced, running
from . import ticks
from .base import Operator
from .panel_base import alert, progress


def pause(context: Any) -> None:
    if context.screen and context.screen.is_animation_playing:
        bpy.ops.screen.animation_cancel(restore_frame=False)


class WhenIdle(Operator):
    bl_options: ClassVar[set[str]] = set()

    @classmethod
    def poll(cls, _context: Any) -> bool:
        cls.poll_message_set("Frames are being cached")
        return running() is None


class Deleting(WhenIdle):
    """Asks first, as undo does not bring files back."""

    bl_options: ClassVar[set[str]] = {"UNDO"}

    def invoke(self, context: Any, event: Any) -> set[str]:
        return set(context.window_manager.invoke_confirm(self, event))


class InSlices(WhenIdle):
    bl_options: ClassVar[set[str]] = {"UNDO"}
    stopped = "Caching stopped. Cache again to go on from here"

    def begin(self, scene: Any) -> Any:
        raise NotImplementedError

    def after_slice(self, scene: Any, caching: Any) -> None:
        pass

    def end(self, scene: Any, caching: Any, failed: bool) -> str:
        """Gives what to report."""
        raise NotImplementedError

    def invoke(self, context: Any, _event: Any) -> set[str]:
        pause(context)
        try:
            self._caching: Any = self.begin(context.scene)
        except PhotonError as error:
            return self.refuse(error)
        self._rested = time.monotonic()
        self._timer = ticks.start(context, 0.01)
        context.window_manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def modal(self, context: Any, event: Any) -> set[str]:
        if not self._caching.is_running:
            self.cancel(context)
            return {"CANCELLED"}
        if self._caching.stop_wanted or (event.type == "ESC" and event.value == "PRESS"):
            self._finish(context)
            self.report({"INFO"}, self.stopped)
            return {"FINISHED"}
        if event.type != "TIMER" or bpy.app.is_job_running("RENDER"):
            return {"PASS_THROUGH"}
        try:
            # Drawing gets a third of the time at most, but Blender must still answer.
            if self._caching.work(min(max(2 * (time.monotonic() - self._rested), 0.05), 0.5)):
                self.report({"INFO"}, self._finish(context))
                return {"FINISHED"}
            self.after_slice(context.scene, self._caching)
        except Exception as error:
            self._finish(context, failed=True)
            if not isinstance(error, PhotonError):
                raise
            return self.refuse(error)
        self._rested = time.monotonic()
        redraw_panels()
        return {"PASS_THROUGH"}

    def cancel(self, context: Any) -> None:
        if self._caching.is_running:
            self._caching.abandon()
        ticks.stop(self._timer)
        redraw_panels()

    def _finish(self, context: Any, failed: bool = False) -> str:
        try:
            return self.end(context.scene, self._caching, failed)
        finally:
            self.cancel(context)


class StopCaching(Operator):
    """Stop caching. The frames so far are kept"""

    bl_idname, bl_label = "photon.stop_caching", "Stop Caching"
    bl_options: ClassVar[set[str]] = {"INTERNAL"}

    def run(self, _context: Any) -> None:
        if caching := running():
            caching.stop_wanted = True


class LookAgain(WhenIdle):
    """Read the cache again, once its files are back"""

    bl_idname, bl_label = "photon.look_again", "Look Again"

    def run(self, context: Any) -> None:
        upkeep.look_again(context.scene)


def draw_missing(layout: Any, context: Any, problem: str) -> None:
    alert(layout, context, problem)
    layout.operator(LookAgain.bl_idname, icon="FILE_REFRESH")


def draw_progress(layout: Any, caching: Sliced) -> None:
    progress(layout, caching, caching.hint, StopCaching.bl_idname)


CLASSES = (StopCaching, LookAgain)
