"""Operators for the bake and what comes of it."""

from typing import Any, ClassVar

import bpy
from bpy.props import BoolProperty, FloatVectorProperty

from ... import api
from ..baking import Bake, cancel
from ..redraw import redraw_panels
from ..units import metres_per_unit
from . import ticks, views
from .base import Operator

# For the panel: why the last bake of each scene failed, by session_uid.
last_errors: dict[int, str] = {}


class BakeWater(Operator):
    """Simulate the flow and show the water. Blender stays usable meanwhile; Esc cancels"""

    bl_idname, bl_label = "photon.bake", "Bake"
    bl_options: ClassVar[set[str]] = {"UNDO"}
    show: BoolProperty(
        name="Show",
        description="Afterwards, switch to Material Preview and play",
        options={"SKIP_SAVE"},
    )

    @classmethod
    def poll(cls, _context: Any) -> bool:
        cls.poll_message_set("A bake is running")
        return Bake.running is None

    def run(self, context: Any) -> None:
        self._announce(api.bake(cell_size=context.scene.photon.cell_size))

    def invoke(self, context: Any, _event: Any) -> set[str]:
        scene = context.scene
        self._scene_uid = scene.session_uid
        last_errors.pop(self._scene_uid, None)
        try:
            self._bake = Bake(scene, scene.photon.cell_size, scene.photon.device)
        except api.PhotonError as error:
            return self._fail(error)
        self._timer = ticks.start(context, 0.1)
        context.window_manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def modal(self, context: Any, event: Any) -> set[str]:
        if (event.type == "ESC" and event.value == "PRESS") or Bake.running is not self._bake:
            self.cancel(context)
            self.report({"INFO"}, "Bake cancelled")
            return {"CANCELLED"}
        if event.type != "TIMER":
            return {"PASS_THROUGH"}
        redraw_panels()
        if bpy.app.is_job_running("RENDER"):  # it may be reading the last bake's images
            return {"PASS_THROUGH"}
        try:
            report = self._bake.poll()
        except api.PhotonError as error:
            self.cancel(context)
            return self._fail(error)
        if report is None:
            return {"PASS_THROUGH"}
        self.cancel(context)
        self._announce(report)
        if self.show:
            views.show_flowing(context)
        return {"FINISHED"}

    def cancel(self, context: Any) -> None:
        self._bake.cancel()
        ticks.stop(self._timer)
        redraw_panels()

    def _fail(self, error: api.PhotonError) -> set[str]:
        last_errors[self._scene_uid] = str(error)
        return self.refuse(error)

    def _announce(self, report: api.Report) -> None:
        self.report({"INFO"}, str(report).splitlines()[0])
        for warning in report.warnings:
            self.report({"WARNING"}, warning)


class CancelBake(Operator):
    """Stop the bake. The last one stays"""

    bl_idname, bl_label = "photon.cancel_bake", "Cancel Bake"
    bl_options: ClassVar[set[str]] = {"INTERNAL"}

    def run(self, _context: Any) -> None:
        cancel()


class _NeedsBake(Operator):
    @classmethod
    def poll(cls, context: Any) -> bool:
        cls.poll_message_set("Bake first")
        return bool(context.scene.photon.bake.record)


class ClearBake(_NeedsBake):
    """Remove the baked water and its images"""

    bl_idname, bl_label = "photon.clear_bake", "Clear Bake"

    def run(self, _context: Any) -> None:
        api.clear_bake()


class FollowCamera(_NeedsBake):
    """Load the tiles along the camera's way through the frame range, for rendering an animation"""

    bl_idname, bl_label = "photon.follow_camera", "Load Camera's Path"

    def run(self, _context: Any) -> None:
        api.follow_camera()


class ShowPlace(Operator):
    """Move the 3D cursor and the view to this place"""

    bl_idname, bl_label = "photon.show_place", "Show Place"
    bl_options: ClassVar[set[str]] = {"INTERNAL"}
    position: FloatVectorProperty(description="In metres")

    def run(self, context: Any) -> None:
        unit = metres_per_unit(context.scene)
        context.scene.cursor.location = [value / unit for value in self.position]
        if context.area and context.area.type == "VIEW_3D":
            context.area.spaces.active.region_3d.view_location = context.scene.cursor.location


CLASSES = (BakeWater, CancelBake, ClearBake, FollowCamera, ShowPlace)
