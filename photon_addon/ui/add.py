"""Operators that add objects, and ones that give existing objects a role."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from bpy.props import EnumProperty, FloatProperty, IntProperty, StringProperty
from bpy_extras.io_utils import ImportHelper

from ... import api
from ...formats.terrain_files import SUFFIXES
from .. import settings
from ..bodies import shapes
from . import views
from .base import Operator, cursor, in_object_mode, select_only


def _bend(context: Any, length: float) -> Any:
    """A gentle S through the 3D cursor."""
    along = np.linspace(-0.5, 0.5, 6)
    return cursor(context) + length * np.column_stack(
        [along, 0.12 * np.sin(2 * np.pi * along), 0 * along]
    )


class _Add(Operator):
    poll = classmethod(in_object_mode)


class AddRiver(_Add):
    """Add a river at the 3D cursor, to shape in Edit Mode"""

    bl_idname, bl_label = "photon.add_river", "Add River"

    def run(self, context: Any) -> None:
        select_only(context, api.draw_river(_bend(context, 60)))


class AddLake(_Add):
    """Add a lake at the 3D cursor, to shape in Edit Mode"""

    bl_idname, bl_label = "photon.add_lake", "Add Lake"

    def run(self, context: Any) -> None:
        angle = np.linspace(0, 2 * np.pi, 8, endpoint=False)
        ring = np.column_stack([20 * np.cos(angle), 15 * np.sin(angle), np.full(8, -0.3)])
        curve = shapes.add_curve("Lake", cursor(context) + ring, closed=True)
        select_only(context, api.make_lake(curve, carve=True))


class AddOpening(_Add):
    """Add a place where water enters or leaves"""

    bl_idname, bl_label = "photon.add_opening", "Add Source or Drain"
    role: EnumProperty(
        name="Role",
        items=[i for i in settings.ROLES if i[0] in ("SOURCE", "DRAIN")],
        default="SOURCE",
    )

    def run(self, context: Any) -> None:
        make = api.make_source if self.role == "SOURCE" else api.make_drain
        select_only(context, make(shapes.add_object(self.role.title(), None, cursor(context))))


class AddFlowModifier(_Add):
    """Add an object that changes the baked flow near it, with no new bake"""

    bl_idname, bl_label = "photon.add_flow_modifier", "Add Flow Modifier"
    kind: EnumProperty(name="Kind", items=settings.MODIFIER_KINDS)

    def run(self, context: Any) -> None:
        name = f"Flow {self.kind.title()}"
        if self.kind == "GUIDE":
            obj = shapes.add_curve(name, _bend(context, 16))
        else:
            obj = shapes.add_object(name, None, cursor(context))
            obj.rotation_euler.y = math.pi / 2  # lays the arrow flat
            obj.show_in_front = True
        select_only(
            context,
            api.make_flow_modifier(obj, kind=self.kind, radius=3 if self.kind == "GUIDE" else 5),
        )


class Mark(Operator):
    bl_idname, bl_label = "photon.mark", "Mark Selected"
    role: EnumProperty(name="Role", items=settings.ROLES)

    @classmethod
    def description(cls, _context: Any, properties: Any) -> str:
        what = next(item[2] for item in settings.ROLES if item[0] == properties.role)
        return f"{what}. Applies to the selected objects"

    @classmethod
    def poll(cls, context: Any) -> bool:
        cls.poll_message_set("Select an object first")
        return bool(context.selected_objects)

    def run(self, context: Any) -> None:
        makers: dict[str, Callable[[Any], Any]] = {
            "NONE": api.unmark,
            "TERRAIN": api.make_terrain,
            "OBSTACLE": api.make_obstacle,
            "RIVER": api.make_river,
            "LAKE": api.make_lake,
            "SOURCE": api.make_source,
            "DRAIN": api.make_drain,
            "WAKE": api.make_wake,
            "FLUID": api.make_fluid,
            "FLOATER": api.make_floater,
            "EXCLUSION": api.make_exclusion,
            "EXPLOSION": api.make_explosion,
            "BRUSH": api.make_brush,
            "MODIFIER": lambda obj: api.make_flow_modifier(
                obj, kind="guide" if obj.type == "CURVE" else "direction"
            ),
        }
        for obj in context.selected_objects:
            if obj.photon.role != self.role:
                makers[self.role](obj)


class ImportTerrain(_Add, ImportHelper):
    """Import a heightmap as terrain: ASC, PNG, TIFF, GeoTIFF, EXR or RAW"""

    bl_idname, bl_label = "photon.import_terrain", "Import Terrain"
    filename_ext = ".asc"
    filter_glob: StringProperty(default=";".join(f"*{one}" for one in SUFFIXES), options={"HIDDEN"})
    cell_size: FloatProperty(
        name="Cell Size (m)", description="Between heights; 0 takes the file's", min=0
    )
    relief: FloatProperty(
        name="Relief (m)", description="From lowest to highest; 0 takes the file's heights", min=0
    )
    width: IntProperty(name="Raw Width", description="Heights in a row; 0 for a square", min=0)
    byte_order: EnumProperty(
        name="Raw Byte Order",
        items=(
            ("AUTO", "Automatic", "Whichever gives the smoother ground"),
            ("LITTLE", "Little (Windows)", "The low byte first, as most tools write it"),
            ("BIG", "Big (Mac)", "The high byte first"),
        ),
    )

    def run(self, context: Any) -> None:
        terrain = api.import_terrain(
            self.filepath,
            cell_size=self.cell_size or None,
            height_range=(0, self.relief) if self.relief else None,
            width=self.width or None,
            byte_order=None if self.byte_order == "AUTO" else self.byte_order,
        )
        select_only(context, terrain)
        views.frame(context, terrain)


CLASSES = (AddRiver, AddLake, AddOpening, AddFlowModifier, Mark, ImportTerrain)
