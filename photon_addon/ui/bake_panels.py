"""Panels for baking and export."""

from typing import Any, ClassVar

from ...errors import PhotonError
from .. import upkeep
from ..baking import Bake, worker
from ..display import store
from .bake import last_errors
from .panel_base import Panel, alert, paragraph

_MOST_NOTICES = 6


class BakePanel(Panel):
    bl_idname, bl_label = "PHOTON_PT_bake", "Bake"

    def draw(self, context: Any) -> None:
        layout, scene = self.layout, context.scene
        column = self.fields()
        column.prop(scene.photon, "cell_size_shown")
        column.prop(scene.photon, "mode")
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
            alert(layout, context, error)
        if scene.photon.bake.record:
            try:
                self._status(context)
            except PhotonError as problem:
                alert(layout, context, str(problem))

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


class ExportPanel(Panel):
    bl_idname, bl_label = "PHOTON_PT_export", "Export"

    @classmethod
    def poll(cls, context: Any) -> bool:
        return bool(context.scene.photon.bake.record)

    def draw(self, _context: Any) -> None:
        self.layout.operator("photon.export_tiles", text="Export Tiles...", icon="EXPORT")


CLASSES = (BakePanel, AdvancedPanel)
