"""Operators and the panel for exporting tiles and importing them."""

from typing import Any, ClassVar

from bpy.props import StringProperty
from bpy_extras.io_utils import ImportHelper

from ... import api
from ...formats.tiles import Options
from ..calls.arguments import full_path
from ..world.exporting import TileExport
from .base import Operator
from .panel_base import Panel
from .slices import InSlices, draw_progress

_FIELDS = ("target", "image_format", "mesh", "page")


class ExportTiles(InSlices):
    """Write the flow, surface and material maps as tiles, with a manifest.json"""

    bl_idname, bl_label = "photon.export_tiles", "Export Tiles"
    bl_options: ClassVar[set[str]] = set()
    stopped = "The export was cancelled. Any earlier one is unchanged"
    directory: StringProperty(name="Folder", subtype="DIR_PATH")

    @classmethod
    def poll(cls, context: Any) -> bool:
        if not super().poll(context):
            return False
        cls.poll_message_set("Bake first")
        return bool(context.scene.photon.bake.record)

    def invoke(self, context: Any, _event: Any) -> set[str]:
        self.directory, self._was_browsed = context.scene.photon.export_folder, True
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def execute(self, context: Any) -> set[str]:
        """After the file browser it runs in slices. For a script it runs to the end."""
        if getattr(self, "_was_browsed", False):
            return super().invoke(context, None)
        return super().execute(context)

    def cancel(self, context: Any) -> None:
        if hasattr(self, "_timer"):  # or it was the file browser that was closed
            super().cancel(context)

    def run(self, context: Any) -> None:
        job = self.begin(context.scene)
        job.finish()
        self.report({"INFO"}, self.end(context.scene, job, False))

    def begin(self, scene: Any) -> Any:
        self._folder = self.directory or scene.photon.export_folder
        options = Options(*(getattr(scene.photon.export, name) for name in _FIELDS))
        return TileExport(scene, full_path(self._folder), options)

    def end(self, scene: Any, caching: Any, _failed: bool) -> str:
        scene.photon.export_folder = self._folder
        if api.is_stale():
            self.report({"WARNING"}, "The scene has changed since the bake")
        return f"Exported {caching.manifest}"


class ImportTiles(Operator, ImportHelper):
    """Make exported tiles this scene's baked water"""

    bl_idname, bl_label = "photon.import_tiles", "Import Tiles"
    filename_ext = ".json"
    filter_glob: StringProperty(default="*.json", options={"HIDDEN"})

    def run(self, _context: Any) -> None:
        report = api.import_tiles(self.filepath)
        self.report({"INFO"}, f"Imported {report.wet_cells:,} wet cells")


class ExportPanel(Panel):
    bl_idname, bl_label = "PHOTON_PT_export", "Export"

    @classmethod
    def poll(cls, context: Any) -> bool:
        return bool(context.scene.photon.bake.record)

    def draw(self, context: Any) -> None:
        column = self.fields()
        for name in _FIELDS:
            column.prop(context.scene.photon.export, name)
        if TileExport.running:
            draw_progress(self.layout, TileExport.running)
        else:
            self.layout.operator("photon.export_tiles", text="Export Tiles...", icon="EXPORT")


CLASSES = (ExportTiles, ImportTiles, ExportPanel)
