"""Panels for the look of the water."""

from typing import Any, ClassVar

from ..bodies.guides import shows_water
from ..display import palette
from ..water_types import WATER_TYPES
from .panel_base import Panel, field, paragraph


class WithWater(Panel):
    @classmethod
    def poll(cls, context: Any) -> bool:
        return shows_water(context.scene)


class DisplayPanel(WithWater):
    bl_idname, bl_label = "PHOTON_PT_display", "Display"

    def draw(self, context: Any) -> None:
        layout, scene = self.layout, context.scene
        layout.prop(scene.eevee, "use_raytracing", text="Refraction (Ray Tracing)")
        if not scene.photon.bake.record:
            return
        row = layout.row(align=True)
        row.prop(scene.photon, "show_arrows", toggle=True, icon="FORWARD")
        spacing = row.row(align=True)
        spacing.active = scene.photon.show_arrows
        spacing.prop(scene.photon, "arrow_spacing")
        layout.operator_menu_enum("photon.add_flow_modifier", "kind", icon="FORCE_VORTEX")


class LookPanel(WithWater):
    bl_idname, bl_label, bl_parent_id = "PHOTON_PT_look", "Water Type", DisplayPanel.bl_idname
    bl_options: ClassVar[set[str]] = {"DEFAULT_CLOSED"}

    def draw(self, context: Any) -> None:
        obj = context.object
        if obj is None or obj.photon.role not in ("RIVER", "LAKE", "SOURCE", "FLUID"):
            paragraph(
                self.layout,
                context,
                "Select a river, a lake or a source to edit the look of its water type.",
            )
        elif look := context.scene.photon.looks.get(obj.photon.water_type):
            self.layout.label(
                text=f"All {WATER_TYPES[look.name].label.lower()} water in this scene:"
            )
            column = self.fields()
            for name in palette.LOOK_SETTINGS:
                field(column, look, name)


CLASSES = (DisplayPanel, LookPanel)
