"""Panels for the fluid, the light and rendering them."""

from typing import Any, ClassVar

import bpy

from ...errors import PhotonError
from .. import upkeep
from ..nodes import find_ours
from ..shading import fluid, light, preview, view_cache
from ..shading.view_cache import ViewCaching
from .display_panels import DisplayPanel, WithWater
from .panel_base import alert, field, paragraph
from .slices import draw_progress

_STATUSES = {
    "not cached": "This frame is not cached, so it would render with the coarser mesh.",
    "camera changed": "Stale: the camera has changed. Cache the view again.",
    "water changed": "Stale: the water or the light has changed. Cache the view again.",
}


class _UnderDisplay(WithWater):
    bl_parent_id = DisplayPanel.bl_idname
    bl_options: ClassVar[set[str]] = {"DEFAULT_CLOSED"}


class FluidPanel(_UnderDisplay):
    bl_idname, bl_label = "PHOTON_PT_fluid", "Waterfalls and Fluid"

    def draw(self, context: Any) -> None:
        own, column = context.scene.photon.shading, self.fields()
        column.prop(own, "mode")
        if own.mode == "POINTS" and not own.fluid:
            return
        column.prop(own, "size")
        if fluid.uses_screen(context.scene):
            for name in ("smoothing", "noise", "streak"):
                field(column, own, name)
        elif own.mode == "SCREEN":
            paragraph(self.layout, context, "Cycles and panoramas get the mesh.", "INFO")


class LightPanel(_UnderDisplay):
    bl_idname, bl_label = "PHOTON_PT_light", "Caustics and Underwater"

    def draw(self, context: Any) -> None:
        own, group = context.scene.photon.shading, find_ours(bpy.data.node_groups, light.KEY)
        row = self.layout.row(align=True)
        row.operator("photon.add_light", icon="LIGHT_SUN")
        column = self.fields()
        if group and group.users:
            row.operator("photon.remove_light", text="", icon="X")
            column.prop(own, "sun", placeholder="Brightest")
            for name in ("caustics", "shadows", "wetness", "dispersion"):
                field(column, own, name)
        column.prop(own, "underwater")
        if own.underwater:
            column.prop(own, "shafts")


class RenderPanel(WithWater):
    bl_idname, bl_label = "PHOTON_PT_render", "Render"

    def draw(self, context: Any) -> None:
        layout, scene = self.layout, context.scene
        layout.operator("photon.set_up_eevee", icon="SHADING_RENDERED")
        if not (scene.photon.shading.fluid or preview.is_wanted(scene)):
            return
        column = self.fields()
        for name in ("viewport_quality", "render_quality"):
            field(column, scene.photon.shading, name)
        if preview.state.problem:
            alert(layout, context, preview.state.problem)
        if caching := ViewCaching.running:
            draw_progress(layout, caching)
        elif preview.is_wanted(scene):
            layout.label(text="Cache the camera's view:")
            row = layout.row(align=True)
            row.operator("photon.cache_view", text="Frame", icon="RENDER_STILL").animation = False
            row.operator(
                "photon.cache_view", text="Range", icon="RENDER_ANIMATION"
            ).animation = True
            if scene.photon.shading.record:
                row.operator("photon.clear_view", text="", icon="TRASH")
            try:
                self._status(context)
            except PhotonError as error:
                alert(layout, context, str(error))

    def _status(self, context: Any) -> None:
        scene = context.scene
        frames = view_cache.record(scene)
        status = upkeep.view_status(scene) if str(scene.frame_current) in frames else "not cached"
        if not status and not (context.screen.is_animation_playing or scene.photon.live.enabled):
            upkeep.check_soon()
        if status in _STATUSES:
            icon = "INFO" if status == "not cached" else "FILE_REFRESH"
            paragraph(self.layout.box(), context, _STATUSES[status], icon)
        else:
            count = f"{len(frames):,} frame{'s' * (len(frames) != 1)}"
            self.layout.label(text=f"{count} cached", icon="CHECKMARK")


CLASSES = (FluidPanel, LightPanel, RenderPanel)
