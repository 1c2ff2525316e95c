"""Panels for baking, the look of the water, and export."""

from typing import Any, ClassVar

from ...errors import PhotonError
from .. import upkeep
from ..baking import Bake, worker
from ..display import palette, store
from ..water_types import WATER_TYPES
from .bake import last_errors
from .panel_base import Panel, paragraph

_MOST_NOTICES = 6


class BakePanel(Panel):
    bl_idname, bl_label = "PHOTON_PT_bake", "Bake"

    def draw(self, context: Any) -> None:
        layout, scene = self.layout, context.scene
        self.fields().prop(scene.photon, "cell_size_shown")
        row = layout.row(align=True)
        row.scale_y = 1.5
        if Bake.running:
            job = Bake.running.job
            row.progress(factor=job.done, text=job.stage)
            row.operator("photon.cancel_bake", text="", icon="X")
            left = (
                "" if job.seconds_left is None else f", about {job.seconds_left + 0.5:.0f} s left"
            )
            layout.label(text=f"{job.done:.0%}{left}. Esc cancels.")
            return
        row.operator("photon.bake", icon="MOD_OCEAN")
        row.operator("photon.clear_bake", text="", icon="TRASH")
        if error := last_errors.get(scene.session_uid):
            self._alert(context, error)
        if scene.photon.bake.record:
            try:
                self._status(context)
            except PhotonError as problem:
                self._alert(context, str(problem))

    def _alert(self, context: Any, text: str) -> None:
        box = self.layout.box()
        box.alert = True
        paragraph(box, context, text, "CANCEL")

    def _status(self, context: Any) -> None:
        layout, report = self.layout, store.report(context.scene)
        if upkeep.was_stale(context.scene):
            paragraph(
                layout.box(), context, "Stale: the scene has changed. Bake again.", "FILE_REFRESH"
            )
        else:
            summary = f"{report.wet_cells:,} wet cells, {report.seconds:.1f} s on {report.device}"
            paragraph(layout, context, summary, "CHECKMARK")
        for notice in report.notices[:_MOST_NOTICES]:
            box = layout.box()
            paragraph(box, context, notice.text, "ERROR")
            if notice.position:
                box.operator("photon.show_place", icon="VIEWZOOM").position = notice.position
        if len(report.notices) > _MOST_NOTICES:
            layout.label(text=f"{len(report.notices) - _MOST_NOTICES} more in the Info editor")


class AdvancedPanel(Panel):
    bl_idname, bl_label, bl_parent_id = "PHOTON_PT_advanced", "Advanced", BakePanel.bl_idname
    bl_options: ClassVar[set[str]] = {"DEFAULT_CLOSED"}

    def draw(self, context: Any) -> None:
        column = self.fields()
        for name in (
            "friction",
            "viscosity",
            "turbulence",
            "relaxation",
            "banks",
            "foam_life",
            "device",
        ):
            column.prop(context.scene.photon, name)
        if worker.device:
            paragraph(
                self.layout, context, worker.device.notice or f"Using {worker.device.name}.", "INFO"
            )


class _AfterBake(Panel):
    @classmethod
    def poll(cls, context: Any) -> bool:
        return bool(context.scene.photon.bake.record)


class DisplayPanel(_AfterBake):
    bl_idname, bl_label = "PHOTON_PT_display", "Display"

    def draw(self, context: Any) -> None:
        layout, scene = self.layout, context.scene
        row = layout.row(align=True)
        row.prop(scene.photon, "show_arrows", toggle=True, icon="FORWARD")
        spacing = row.row(align=True)
        spacing.active = scene.photon.show_arrows
        spacing.prop(scene.photon, "arrow_spacing")
        layout.prop(scene.eevee, "use_raytracing", text="Refraction (Ray Tracing)")
        layout.operator_menu_enum("photon.add_flow_modifier", "kind", icon="FORCE_VORTEX")


class LookPanel(_AfterBake):
    bl_idname, bl_label, bl_parent_id = "PHOTON_PT_look", "Water Type", DisplayPanel.bl_idname
    bl_options: ClassVar[set[str]] = {"DEFAULT_CLOSED"}

    def draw(self, context: Any) -> None:
        obj = context.object
        if obj is None or obj.photon.role not in ("RIVER", "LAKE"):
            paragraph(
                self.layout, context, "Select a river or a lake to edit the look of its water type."
            )
        elif look := context.scene.photon.looks.get(obj.photon.water_type):
            self.layout.label(
                text=f"All {WATER_TYPES[look.name].label.lower()} water in this scene:"
            )
            column = self.fields()
            for name in palette.LOOK_SETTINGS:
                column.prop(look, name)


class ExportPanel(_AfterBake):
    bl_idname, bl_label = "PHOTON_PT_export", "Export"

    def draw(self, _context: Any) -> None:
        self.layout.operator("photon.export_tiles", text="Export Tiles...", icon="EXPORT")


CLASSES = (BakePanel, AdvancedPanel, DisplayPanel, LookPanel, ExportPanel)
