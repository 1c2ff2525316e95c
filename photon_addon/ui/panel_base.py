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
