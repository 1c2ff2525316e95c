"""Panels for the ocean, and a floater's fields."""

from typing import Any, ClassVar

from ...errors import PhotonError
from ...kernels.ocean.spectrum import significant_height
from .. import damage, upkeep
from ..capture import ocean as capture
from ..floating import keyframes
from ..ocean import commands, control, exporting, store
from ..ocean.caching import OceanCaching
from . import presets
from .ocean import viewers
from .panel_base import Panel, alert, field, paragraph
from .slices import draw_missing, draw_progress

_FORCES = (
    *("Calm", "Light air", "Light breeze", "Gentle breeze", "Moderate breeze", "Fresh breeze"),
    *("Strong breeze", "Near gale", "Gale", "Strong gale", "Storm", "Violent storm", "Hurricane"),
)
_STALE = {
    "sea changed": "The sea has changed since it was cached, so this is a preview.",
    "boats changed": "A boat or an explosion has changed. Cache again.",
    "camera changed": "The camera has moved. The mesh follows it; cache again for the best detail.",
}


def _problem(layout: Any, context: Any) -> None:
    if problem := control.problems.get(context.scene.session_uid):
        alert(layout, context, problem)


class _WithOcean(Panel):
    @classmethod
    def poll(cls, context: Any) -> bool:
        return capture.exists(context.scene)


class OceanPanel(_WithOcean):
    bl_idname, bl_label = "PHOTON_PT_ocean", "Ocean"

    def draw_header_preset(self, _context: Any) -> None:
        presets.draw_button(row := self.layout.row(align=True), "ocean")
        row.operator("photon.remove_ocean", text="", icon="X", emboss=False)

    def draw(self, context: Any) -> None:
        layout, scene = self.layout, context.scene
        own, column, sea = scene.photon.ocean, self.fields(), capture.sea(scene)
        column.prop(own, "beaufort", slider=True)
        column.prop(own, "direction", text="Wind To")
        column.prop(own, "swell_amount")
        column.prop(own, "level_shown")
        wind = (
            f"{own.wind.wind_speed:.0f} m/s"
            if own.wind.wind_speed
            else _FORCES[round(own.beaufort)]
        )
        layout.label(text=f"{wind}, waves of {significant_height(sea):.1f} m", icon="FORCE_WIND")
        if any(commands.is_cut_short(scene, viewer) for viewer in viewers(context)):
            layout.operator("photon.see_far", icon="HIDE_OFF")
        if caching := OceanCaching.running or exporting.OceanExport.running:
            draw_progress(layout, caching)
            return
        _problem(layout, context)
        row = layout.row(align=True)
        label = f"Cache {scene.frame_start} to {scene.frame_end}"
        row.operator("photon.cache_ocean", text=label, icon="FILE_CACHE")
        if own.record:
            row.operator("photon.clear_ocean", text="", icon="TRASH")
        try:
            self._cache(context)
        except PhotonError as error:
            alert(layout, context, str(error))

    def _cache(self, context: Any) -> None:
        layout, scene = self.layout, context.scene
        if not (entries := store.record(scene)):
            paragraph(
                layout, context, "It plays as it is. Cache it to render an animation.", "INFO"
            )
        elif problem := damage.to(scene, "ocean"):
            draw_missing(layout, context, problem)
        elif stale := _STALE.get(upkeep.ocean_status(scene)):
            paragraph(layout.box(), context, stale, "FILE_REFRESH")
        else:
            layout.label(
                text=f"Frames {entries['first']} to {entries['last']} cached", icon="CHECKMARK"
            )


class _UnderOcean(_WithOcean):
    bl_parent_id = OceanPanel.bl_idname
    bl_options: ClassVar[set[str]] = {"DEFAULT_CLOSED"}
    shown: ClassVar[tuple[str, ...]] = ()

    def draw(self, context: Any) -> None:
        column = self.fields()
        for name in self.shown:
            field(column, context.scene.photon.ocean, name)
        self.more(context.scene.photon.ocean, context)

    def more(self, own: Any, context: Any) -> None:
        pass

    def system(self, own: Any) -> None:
        column = self.fields()
        for name in ("wind_speed", "fetch", "peaking", "spreading", "shortest_shown"):
            field(column, own, name)
        row = column.row(heading="Height")
        row.prop(own, "use_height", text="")
        height = row.row()
        height.active = own.use_height
        height.prop(own, "height_shown", text="")


class WavesPanel(_UnderOcean):
    bl_idname, bl_label = "PHOTON_PT_ocean_waves", "Waves"
    shown = ("choppiness", "seed", "speed", "loop")


class WindSeaPanel(_UnderOcean):
    bl_idname, bl_label = "PHOTON_PT_ocean_wind", "Wind Sea"
    bl_parent_id = WavesPanel.bl_idname

    def more(self, own: Any, _context: Any) -> None:
        self.system(own.wind)


class SwellPanel(_UnderOcean):
    bl_idname, bl_label = "PHOTON_PT_ocean_swell", "Swell"
    bl_parent_id = WavesPanel.bl_idname
    shown = ("swell_angle",)

    def more(self, own: Any, _context: Any) -> None:
        self.system(own.swell)


class OceanLookPanel(_UnderOcean):
    bl_idname, bl_label = "PHOTON_PT_ocean_look", "Look"
    shown = ("color", "glow", "tint", "clarity", "whitecaps", "foam_life", "spray")


class WakesPanel(_UnderOcean):
    bl_idname, bl_label = "PHOTON_PT_ocean_wakes", "Wakes"
    shown = ("wake_centre", "wake_size_shown", "wake_resolution", "wake_foam_life")

    def more(self, _own: Any, context: Any) -> None:
        if not capture.followed(context.scene):
            paragraph(self.layout, context, "Mark a Floater or a Wake Maker, or add an explosion.")
        self.layout.operator("photon.add_explosion", icon="FORCE_FORCE")


class DetailPanel(_UnderOcean):
    bl_idname, bl_label = "PHOTON_PT_ocean_detail", "Mesh and Coast"
    shown = ("viewport_detail", "render_detail", "coast_resolution")

    def more(self, _own: Any, _context: Any) -> None:
        self.layout.operator("photon.add_exclusion", icon="SELECT_SUBTRACT")


class OceanExportPanel(_UnderOcean):
    bl_idname, bl_label = "PHOTON_PT_ocean_export", "Export"
    shown = ("export_folder",)

    def more(self, own: Any, _context: Any) -> None:
        label = f"Export a Loop of {own.loop or exporting.USUAL_FRAMES} Frames"
        self.layout.operator("photon.export_ocean", text=label, icon="EXPORT")


def draw_floater(panel: Panel, context: Any) -> None:
    obj, column = context.object, panel.fields()
    own = obj.photon.floater
    names = [
        "density",
        "ballast",
        "hollow",
        "method",
        *["response"] * (own.method == "CALM"),
        "drive",
    ]
    names += {"THRUST": ["speed", "turn", "bow"], "PATH": ["path", "speed", "bow"]}.get(
        own.drive, []
    )
    for name in names:
        field(column, own, name)
    if capture.exists(context.scene):
        column.prop(obj.photon, "wake", text="Wake")
    elif caching := OceanCaching.running:
        draw_progress(panel.layout, caching)
        return
    else:
        _problem(panel.layout, context)
    row = panel.layout.row(align=True)
    row.operator("photon.bake_motion", icon="KEYINGSET")
    if keyframes.is_baked(obj):
        row.operator("photon.clear_motion", text="", icon="TRASH")
    else:
        paragraph(panel.layout, context, "It floats while the timeline plays.", "INFO")


CLASSES = (
    OceanPanel,
    WavesPanel,
    WindSeaPanel,
    SwellPanel,
    OceanLookPanel,
    WakesPanel,
    DetailPanel,
    OceanExportPanel,
)
