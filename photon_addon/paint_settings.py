"""The brush, and the strokes that it leaves in a .blend. See `settings`."""

from typing import Any

import bpy
from bpy.props import BoolProperty, EnumProperty, FloatProperty, PointerProperty, StringProperty

from ..formats.strokes import MAX_RADIUS
from .properties import shown

LAYERS = (
    ("FLOW", "Flow", "Send the water the way that you drag", 0),
    ("FOAM", "Foam", "Add foam, or with an Amount of 0 take the baked foam away", 1),
    ("ALGAE", "Algae", "Float algae and duckweed on the water", 2),
)


def _share(name: str, description: str, default: float) -> Any:
    limits = {"min": 0, "max": 1, "subtype": "FACTOR"}
    return FloatProperty(name=name, description=description, default=default, **limits)


class PhotonPaint(bpy.types.PropertyGroup):
    layer: EnumProperty(name="Layer", items=LAYERS)
    radius: FloatProperty(description="In metres", default=3.0, min=0.01, max=MAX_RADIUS)
    radius_shown: shown("radius", "Radius", "Of the brush. [ and ] change it while painting")
    strength: _share("Strength", "How fully a stroke covers what is there", 1.0)
    softness: _share("Softness", "The share of the radius over which it fades", 0.7)
    amount: _share("Amount", "From none to a solid cover", 0.7)
    speed: FloatProperty(
        name="Speed (m/s)",
        description="That the water is given along the stroke",
        default=1.5,
        min=0,
        max=100,
        soft_max=5,
    )
    erase: BoolProperty(
        name="Erase", description="Take paint off, down to the bake. Ctrl does this for one stroke"
    )

    strokes: StringProperty()  # `display.strokes` describes it
    algae: PointerProperty(type=bpy.types.Object)
