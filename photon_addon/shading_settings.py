"""The settings of the fluid's surface, the light and the underwater view. See `settings`."""

import bpy
from bpy.props import BoolProperty, EnumProperty, PointerProperty, StringProperty

from ..kernels.screen.inputs import Style
from .properties import changed, number

MODES = (
    ("SCREEN", "Screen Space", "A fine surface, made for one camera. For EEVEE", 0),
    ("MESH", "Mesh", "A coarser surface that suits any view. For Cycles and several cameras", 1),
    ("POINTS", "Points", "The particles themselves", 2),
)
QUALITIES = (
    ("DRAFT", "Draft", "A quarter of the picture's resolution", 0),
    ("PREVIEW", "Preview", "Half of the picture's resolution", 1),
    ("FINAL", "Final", "The picture's own resolution", 2),
)


class PhotonShading(bpy.types.PropertyGroup):
    mode: EnumProperty(name="Fluid", items=MODES, update=changed)
    viewport_quality: EnumProperty(
        name="Viewport", items=QUALITIES, default="PREVIEW", update=changed
    )
    render_quality: EnumProperty(name="Render", items=QUALITIES, default="FINAL", update=changed)
    size: number("Size", "Scales every particle", Style.size, min=0.01, max=100, soft_max=4)
    smoothing: number(
        "Smoothing", "Over how many radii particles merge", Style.smoothing, min=0, max=10
    )
    noise: number("Noise", "Detail that travels with the fluid", Style.noise, min=0, max=4)
    streak: number(
        "Streak (s)",
        "White water is stretched along this much of its path",
        Style.streak,
        min=0,
        max=1,
    )

    sun: PointerProperty(
        name="Sun",
        description="The lamp that casts caustics and shadows. With none, the brightest sun",
        type=bpy.types.Object,
        poll=lambda _own, obj: obj.type == "LIGHT",
        update=changed,
    )
    caustics: number("Caustics", "How strongly they show", 1.0, min=0, max=4)
    dispersion: BoolProperty(
        name="Dispersion", description="Give caustics coloured fringes", update=changed
    )
    shadows: number(
        "Shadows", "How dark the fluid's shadows are", 1.0, min=0, max=1, subtype="FACTOR"
    )
    wetness: number("Wetness", "How much the shore darkens", 1.0, min=0, max=1, subtype="FACTOR")
    underwater: BoolProperty(
        name="Underwater",
        description="Absorb and scatter light for a camera that is under the surface",
        update=changed,
    )
    shafts: number("Light Shafts", "How strongly they show", 1.0, min=0, max=4)

    # The cached view. `shading.view_cache` describes it.
    record: StringProperty()
    fluid_frames: PointerProperty(type=bpy.types.Image)
    light_frames: PointerProperty(type=bpy.types.Image)

    fluid_preview: PointerProperty(type=bpy.types.Image)
    light_preview: PointerProperty(type=bpy.types.Image)
    fluid: PointerProperty(type=bpy.types.Object)
    volume: PointerProperty(type=bpy.types.Object)
