"""What the panels share."""

import textwrap
from typing import Any

import bpy


class Panel(bpy.types.Panel):
    bl_space_type, bl_region_type, bl_category = "VIEW_3D", "UI", "Photon"

    def fields(self) -> Any:
        """A column with labels on the left and values on the right."""
        column = self.layout.column()
        column.use_property_split, column.use_property_decorate = True, False
        return column


def field(column: Any, owner: Any, name: str) -> None:
    """A unit in the label, as in "Discharge (m³/s)", goes inside the field, where there is room."""
    label, _, unit = owner.bl_rna.properties[name].name.removesuffix(")").partition(" (")
    if not unit:
        column.prop(owner, name)
        return
    split = column.split(factor=0.4)
    split.use_property_split = False
    left = split.row()
    left.alignment = "RIGHT"
    left.label(text=label)
    split.prop(owner, name, text=unit)


def paragraph(layout: Any, context: Any, text: str, icon: str = "NONE") -> None:
    """A label does not wrap, so break the text to the sidebar's width."""
    width = context.region.width / context.preferences.system.ui_scale
    column = layout.column(align=True)
    column.scale_y = 0.8
    for line in textwrap.wrap(text, max(int((width - 95) / 6.1), 12)):
        column.label(text=line, icon=icon, translate=False)
        icon = "NONE" if icon == "NONE" else "BLANK1"


def alert(layout: Any, context: Any, text: str) -> None:
    box = layout.box()
    box.alert = True
    paragraph(box, context, text, "CANCEL")


def progress(layout: Any, work: Any, hint: str, stop: str) -> None:
    """A label stands where the button was pressed.

    Blender leaves a bar or a greyed button as it is while the mouse rests on it, even afterwards.
    """
    row = layout.row(align=True)
    row.scale_y = 1.5
    row.label(text=hint)
    row.operator(stop, text="", icon="X")
    layout.progress(factor=work.done, text=work.stage)
