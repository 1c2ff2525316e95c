"""Operators and panels for the mist."""

from typing import Any, ClassVar

from ... import api
from ...errors import PhotonError
from .. import damage, upkeep
from ..bodies import shapes
from ..capture import fluid
from ..mist import commands, control, feed, store
from ..mist.caching import MistCaching
from ..units import metres_per_unit
from . import presets
from .base import Operator, cursor, in_object_mode, select_only
from .panel_base import Panel, alert, field, paragraph
from .slices import Deleting, InSlices, draw_missing, draw_progress


class AddMist(Operator):
    """Add mist, which waterfalls, rapids, whitecaps and brushes make"""

    bl_idname, bl_label = "photon.add_mist", "Add Mist"

    @classmethod
    def poll(cls, context: Any) -> bool:
        cls.poll_message_set("This scene has mist")
        return not feed.exists(context.scene) and in_object_mode(cls, context)

    def run(self, context: Any) -> None:
        commands.add(context.scene)


class RemoveMist(Deleting):
    """Remove the mist, and delete its cached frames from the disk"""

    bl_idname, bl_label = "photon.remove_mist", "Remove Mist"

    def run(self, _context: Any) -> None:
        api.remove_mist()


class ClearMist(Deleting):
    """Delete the mist's cached frames from the disk, and preview it again"""

    bl_idname, bl_label = "photon.clear_mist", "Delete Cached Frames"

    def run(self, context: Any) -> None:
        commands.clear_cache(context.scene)


class RestartMist(Operator):
    """Start the preview again, with its warm-up"""

    bl_idname, bl_label = "photon.restart_mist", "Restart Mist"
    bl_options: ClassVar[set[str]] = set()

    def run(self, context: Any) -> None:
        control.stop()
        upkeep.sync(context.scene)


class AddBrush(Operator):
    """Add a ball at the 3D cursor that gives off mist, fog, steam or smoke, blows, or blocks"""

    bl_idname, bl_label = "photon.add_brush", "Add Brush"
    poll = classmethod(in_object_mode)

    def run(self, context: Any) -> None:
        empty = shapes.add_object("Mist Brush", None, cursor(context))
        empty.empty_display_type = "SPHERE"
        empty.empty_display_size = 2 / metres_per_unit(context.scene)
        select_only(context, api.make_brush(empty))


class CacheMist(InSlices):
    """Simulate the frame range's mist to disk, for scrubbing and rendering. Esc stops"""

    bl_idname, bl_label = "photon.cache_mist", "Cache Mist"
    stopped = "Caching stopped. The frames so far are kept"

    def run(self, context: Any) -> None:
        self.report(
            {"INFO"}, str(api.cache_mist(context.scene.frame_start, context.scene.frame_end))
        )

    def begin(self, scene: Any) -> Any:
        return commands.begin_caching(
            scene, scene.frame_start, scene.frame_end, scene.photon.device
        )

    def end(self, scene: Any, caching: Any, failed: bool) -> str:
        commands.end_caching(scene, caching, failed)
        return str(caching.report)


class _WithMist(Panel):
    @classmethod
    def poll(cls, context: Any) -> bool:
        return feed.exists(context.scene)


class MistPanel(_WithMist):
    bl_idname, bl_label = "PHOTON_PT_mist", "Mist"

    def draw_header_preset(self, _context: Any) -> None:
        presets.draw_button(row := self.layout.row(align=True), "mist")
        row.operator("photon.remove_mist", text="", icon="X", emboss=False)

    def draw(self, context: Any) -> None:
        layout, scene = self.layout, context.scene
        own, column = scene.photon.mist, self.fields()
        for name in ("amount", "wind_speed", "wind_direction", "swirl"):
            field(column, own, name)
        layout.operator("photon.add_brush", icon="SPHERE")
        if MistCaching.running:
            draw_progress(layout, MistCaching.running)
            return
        if control.state.problem:
            alert(layout, context, control.state.problem)
        row = layout.row(align=True)
        row.operator(
            "photon.cache_mist",
            text=f"Cache {scene.frame_start} to {scene.frame_end}",
            icon="FILE_CACHE",
        )
        other, icon = ("clear", "TRASH") if own.record else ("restart", "REW")
        row.operator(f"photon.{other}_mist", text="", icon=icon)
        try:
            self._status(context)
        except PhotonError as error:
            alert(layout, context, str(error))

    def _status(self, context: Any) -> None:
        layout, scene = self.layout, context.scene
        entries, job = store.record(scene), control.state.job
        if not entries:
            if job and job.argument.afresh:
                layout.label(text="Warming up...", icon="TIME")
        elif problem := damage.to(scene, "mist"):
            draw_missing(layout, context, problem)
        elif upkeep.mist_was_stale(scene):
            text = "The mist or its water has changed. Cache again, or delete the cache to preview."
            paragraph(layout.box(), context, text, "FILE_REFRESH")
        else:
            layout.label(
                text=f"Frames {entries['first']} to {entries['last']} cached", icon="CHECKMARK"
            )
        if context.space_data.shading.type in ("WIREFRAME", "SOLID"):
            paragraph(layout, context, "Material Preview shows it lit, and in full.", "INFO")


class _UnderMist(_WithMist):
    bl_parent_id = MistPanel.bl_idname
    bl_options: ClassVar[set[str]] = {"DEFAULT_CLOSED"}


class MistLookPanel(_UnderMist):
    bl_idname, bl_label = "PHOTON_PT_mist_look", "Look"

    def draw(self, context: Any) -> None:
        own, column = context.scene.photon.mist, self.fields()
        for name in ("density", "occlusion", "anisotropy", "drops"):
            field(column, own, name)
        if sun := fluid.sun(context.scene):
            column.prop(sun.data, "volume_factor", text="Sunlight")
        self.layout.prop(own, "editing", expand=True)
        column = self.fields()
        for name in ("albedo", "life", "lift"):
            field(column, getattr(own, own.editing.lower()), name)


class MistGridPanel(_UnderMist):
    bl_idname, bl_label = "PHOTON_PT_mist_grids", "Grids"

    def draw(self, context: Any) -> None:
        own, column = context.scene.photon.mist, self.fields()
        column.prop(own, "centre", placeholder="Automatic")
        for name in ("cell_size_shown", "resolution", "levels", "sampling", "tracing", "warm_up"):
            field(column, own, name)
        finest = int(own.resolution) * own.cell_size
        self.layout.label(text=f"Fine over {finest:g} m, in {finest * 2 ** (own.levels - 1):g} m")


CLASSES = (
    AddMist,
    RemoveMist,
    ClearMist,
    RestartMist,
    AddBrush,
    CacheMist,
    MistPanel,
    MistLookPanel,
    MistGridPanel,
)
