"""Panels for live water."""

from typing import Any, ClassVar

from ...errors import PhotonError
from .. import damage, homes, upkeep
from ..live import control, store
from ..live.caching import Caching
from ..live.link import worker
from .panel_base import Panel, alert, field, paragraph
from .slices import draw_missing, draw_progress
from .start import has_inland_water


class LivePanel(Panel):
    bl_idname, bl_label = "PHOTON_PT_live", "Live Water"

    @classmethod
    def poll(cls, context: Any) -> bool:
        return has_inland_water(context.scene)

    def draw(self, context: Any) -> None:
        layout, scene = self.layout, context.scene
        self.fields().prop(scene.photon.live, "cell_size_shown")
        if caching := Caching.running:
            draw_progress(layout, caching)
            return
        self._play(context)
        if problem := control.problems.get(scene.session_uid):
            alert(layout, context, problem)
        row = layout.row(align=True)
        label = f"Cache {scene.frame_start} to {scene.frame_end}"
        row.operator("photon.cache", text=label, icon="FILE_CACHE")
        if scene.photon.live.record:
            row.operator("photon.clear_cache", text="", icon="TRASH")
        try:
            self._cache(context)
        except PhotonError as error:
            alert(layout, context, str(error))

    def _play(self, context: Any) -> None:
        player = control.player_of(context.scene)
        row = self.layout.row(align=True)
        row.scale_y = 1.5
        if player and context.screen.is_animation_playing:
            row.operator("photon.play", text="Pause", icon="PAUSE", depress=True)
        else:
            row.operator("photon.play", icon="PLAY")
        if context.scene.photon.live.enabled:
            row.operator("photon.restart", text="", icon="REW")
            row.operator("photon.stop", text="", icon="X")
        if player and player.frame:
            column = self.layout.column(align=True)
            device = worker.device.name if worker.device else ""
            column.label(text=f"{player.milliseconds:.0f} ms a frame on {device}", icon="TIME")
            column.label(text=f"{player.frame.particle_count:,} particles", icon="PARTICLES")
        elif player:
            self.layout.label(text="Starting...", icon="TIME")

    def _cache(self, context: Any) -> None:
        layout, scene = self.layout, context.scene
        if not (entries := store.record(scene)):
            if scene.photon.live.enabled:
                paragraph(layout, context, "Cache the frames to render them.", "INFO")
            return
        first, last = entries["first"], entries["last"]
        if problem := damage.to(scene, "live"):
            draw_missing(layout, context, problem)
        elif upkeep.cache_was_stale(scene):
            text = f"Frames {first} to {last} are stale: the scene has changed. Cache again."
            paragraph(layout.box(), context, text, "FILE_REFRESH")
        else:
            column = layout.column(align=True)
            column.label(text=f"Frames {first} to {last} cached", icon="CHECKMARK")
            if not scene.photon.live.enabled:
                number = min(max(scene.frame_current, first), last) - first
                column.label(text=f"{entries['milliseconds']:.0f} ms a frame", icon="TIME")
                column.label(text=f"{entries['particles'][number]:,} particles", icon="PARTICLES")


class _UnderLive(Panel):
    bl_parent_id = LivePanel.bl_idname
    bl_options: ClassVar[set[str]] = {"DEFAULT_CLOSED"}


class DomainPanel(_UnderLive):
    bl_idname, bl_label = "PHOTON_PT_domain", "Domain"

    def draw(self, context: Any) -> None:
        own, column = context.scene.photon.live, self.fields()
        row = column.row(align=True)
        row.prop(own, "domain", placeholder="Scene")
        if not own.domain:
            row.operator("photon.add_domain", text="", icon="ADD")
        split = self.layout.split(factor=0.4)
        label = split.row()
        label.alignment = "RIGHT"
        label.label(text="Open Edges")
        split.row(align=True).prop(own, "open_edges")


class RipplesPanel(_UnderLive):
    bl_idname, bl_label = "PHOTON_PT_ripples", "Ripples"

    def draw(self, context: Any) -> None:
        own, column = context.scene.photon, self.fields()
        column.prop(own.ripples, "centre")
        if not own.ripples.centre:
            paragraph(self.layout, context, "Pick a boat or an empty, for ripples on baked water.")
            return
        for name in ("size_shown", "cell_size_shown", "speed", "life"):
            field(column, own.ripples, name)
        if not own.live.domain:
            paragraph(
                self.layout, context, "Only ripples run, as live water has no domain.", "INFO"
            )


class LiveAdvancedPanel(_UnderLive):
    bl_idname, bl_label = "PHOTON_PT_live_advanced", "Advanced"

    def draw(self, context: Any) -> None:
        own, column = context.scene.photon, self.fields()
        for name in ("warm_up", "speed", "particles", "spray"):
            field(column, own.live, name)
        for name in ("friction", "foam_life", "device"):
            field(column, own, name)
        column.prop(own.live, "folder")
        if homes.chosen(context.scene) != own.live.folder:
            paragraph(self.layout, context, f"Caches go to {homes.chosen(context.scene)}", "INFO")
        for name in ("keep_levels", "restart"):
            self.layout.prop(own.live, name)


CLASSES = (LivePanel, DomainPanel, RipplesPanel, LiveAdvancedPanel)
