"""The settings of the ocean and of floaters, and what they leave in a .blend. See `settings`."""

import math
from typing import Any

import bpy
from bpy.props import (
    BoolProperty,
    EnumProperty,
    FloatProperty,
    FloatVectorProperty,
    IntProperty,
    PointerProperty,
    StringProperty,
)

from ..kernels.ocean.inputs import WakeOptions
from ..kernels.ocean.sea import SWELL, Sea, WaveSystem
from .properties import changed, number, shown

RESOLUTIONS = [(str(n), str(n), f"{n} by {n} cells", n) for n in (128, 256, 512, 1024)]
METHODS = (
    ("FORCES", "Forces", "Buoyancy and drag on each part of the hull. It can capsize or sink", 0),
    ("CALM", "Calm", "A spring holds it to the water's mean plane, however rough the sea", 1),
)
DRIVES = (
    ("DRIFT", "Drift", "It goes where the water takes it", 0),
    ("THRUST", "Thrust", "An engine pushes it, and a rudder holds its course", 1),
    ("PATH", "Path", "It follows a curve", 2),
    ("ANIMATION", "Its Animation", "It keeps the course that you animated, and rides the waves", 3),
)
BOWS = (
    ("AUTO", "Longer Side", "Along X or Y, whichever the hull is longer in", 0),
    ("X", "X", "", 1),
    ("Y", "Y", "", 2),
    ("-X", "-X", "", 3),
    ("-Y", "-Y", "", 4),
)


def _angle(name: str, description: str, default: float, **limits: Any) -> Any:
    return number(name, description, default, subtype="ANGLE", **limits)


def _color(name: str, description: str, default: tuple[float, float, float]) -> Any:
    limits = {"subtype": "COLOR", "min": 0, "max": 1}
    return FloatVectorProperty(
        name=name, description=description, default=default, update=changed, **limits
    )


def _wave_system(name: str, usual: WaveSystem) -> Any:
    """The wind's sea and the swell have the same settings, with other defaults."""
    properties = {
        "wind_speed": number(
            "Wind (m/s)",
            "That raised these waves. 0 follows the Beaufort scale",
            0.0,
            min=0,
            max=80,
        ),
        "fetch": number(
            "Fetch (km)",
            "The open water that the wind has crossed. More gives longer, higher waves",
            usual.fetch / 1e3,
            min=0.01,
            max=10_000,
        ),
        "peaking": number(
            "Peaking", "How much one wavelength stands out", usual.peaking, min=1, max=20
        ),
        "spreading": _angle(
            "Spreading",
            "Of the waves' directions. Less gives longer crests",
            usual.spreading,
            min=math.radians(3),
            max=math.radians(80),
        ),
        "use_height": BoolProperty(
            name="Set Height", description="In place of the wind's own", update=changed
        ),
        "height": number("Height", "In metres", 1.0, min=0, max=30),
        "height_shown": shown("height", "Height", "The mean of the highest third of the waves"),
        "shortest": number("Shortest Wave", "In metres", usual.shortest, min=0),
        "shortest_shown": shown("shortest", "Shortest Wave", "Shorter waves are smoothed away"),
    }
    return type(name, (bpy.types.PropertyGroup,), {"__annotations__": properties})


PhotonWindSea = _wave_system("PhotonWindSea", WaveSystem())
PhotonSwell = _wave_system("PhotonSwell", SWELL)


class PhotonOcean(bpy.types.PropertyGroup):
    level: number("Level", "In metres", 0.0)
    level_shown: shown("level", "Level", "The height of the sea at rest", signed=True)
    beaufort: number(
        "Beaufort", "The wind's force: 0 is calm, 8 a gale", 4.0, min=0, max=12, step=25
    )
    direction: _angle("Wind Direction", "That it blows toward, anticlockwise from +X", 0.0)
    swell_amount: number("Swell", "Long waves from distant weather", 1.0, min=0, max=20, soft_max=4)
    swell_angle: _angle("Angle to Wind", "Anticlockwise", SWELL.direction)
    wind: PointerProperty(type=PhotonWindSea)
    swell: PointerProperty(type=PhotonSwell)
    seed: IntProperty(
        name="Seed", description="Another sea of the same kind", min=0, update=changed
    )
    choppiness: number("Choppiness", "How sharp the crests are", Sea.choppiness, min=0, max=2)
    speed: number("Speed", "Below 1 is slow motion", 1.0, min=0, max=100, soft_max=4)
    loop: IntProperty(
        name="Loop",
        description="Frames after which the waves repeat. 0 never repeats",
        min=0,
        max=100_000,
        update=changed,
    )
    whitecaps: number("Whitecaps", "1 is as many as at sea", 1.0, min=0, max=100, soft_max=10)
    foam_life: number("Foam Life (s)", "Of the thickest foam", Sea.foam_life, min=0.1, max=30)
    spray: number("Spray", "How much whitecaps and bows throw", 1.0, min=0, max=8, soft_max=3)

    color: _color("Deep Color", "Of water too deep to see through", (0.002, 0.018, 0.038))
    tint: _color("Tint", "What is left of white light after a metre", (0.55, 0.88, 0.88))
    glow: _color("Crest Color", "Of sunlight that shines through a wave", (0.02, 0.22, 0.18))
    clarity: number("Clarity (m)", "How far one can see into it", 4.0, min=0.01)

    viewport_detail: number("Viewport Detail", "Of the mesh", 2.5, min=1.5, max=10)
    render_detail: number("Render Detail", "Of the mesh", 6.0, min=1.5, max=10)
    coast_resolution: IntProperty(
        name="Coast Cells",
        description="Cells a side of the map of shallows, shelter and exclusion zones",
        default=512,
        min=64,
        max=2048,
        update=changed,
    )

    wake_centre: PointerProperty(
        name="Follow",
        description="Wakes are simulated round this. With none, round the first boat or explosion",
        type=bpy.types.Object,
        update=changed,
    )
    wake_size: number("Size", "In metres", WakeOptions.size, min=1, max=20_000)
    wake_size_shown: shown("wake_size", "Size", "The side of the square that holds the wakes")
    wake_resolution: EnumProperty(
        name="Resolution", items=RESOLUTIONS, default=str(WakeOptions.resolution), update=changed
    )
    wake_foam_life: number(
        "Foam Life (s)",
        "A wake's foam fades by 1/e in this",
        WakeOptions.foam_life,
        min=0.1,
        max=120,
    )

    export_folder: StringProperty(
        name="Folder", description="// is the folder of the .blend file", default="//ocean"
    )
    water: PointerProperty(type=bpy.types.Object)
    points: PointerProperty(type=bpy.types.Object)

    # The coast's map and the cache. `ocean.coast` and `ocean.store` describe them.
    coast_record: StringProperty()
    coast: PointerProperty(type=bpy.types.Image)
    record: StringProperty()
    waves_frames: PointerProperty(type=bpy.types.Image)
    wake_frames: PointerProperty(type=bpy.types.Image)
    mesh_frames: PointerProperty(type=bpy.types.Image)

    paused: BoolProperty(description="Whether caching has switched the modifiers off")
    waves_preview: PointerProperty(type=bpy.types.Image)
    wake_preview: PointerProperty(type=bpy.types.Image)
    mesh_preview: PointerProperty(type=bpy.types.Image)
    view_preview: PointerProperty(type=bpy.types.Image)


class PhotonFloater(bpy.types.PropertyGroup):
    density: number(
        "Density (kg/m³)",
        "Its mass over all the room it takes. At 500 it floats half under; past 1000 it sinks",
        500.0,
        min=1,
        max=25_000,
    )
    ballast: number(
        "Ballast",
        "Moves its weight down toward the keel, which keeps a boat upright",
        0.0,
        min=0,
        max=1,
        subtype="FACTOR",
    )
    hollow: BoolProperty(
        name="Hollow",
        description="Its inside is dry up to the rim, though its walls have a thickness",
        update=changed,
    )
    method: EnumProperty(name="Method", items=METHODS, update=changed)
    response: number("Response (s)", "Longer is calmer", 2.0, min=0.1, max=60)
    drive: EnumProperty(name="Drive", items=DRIVES, update=changed)
    bow: EnumProperty(name="Bow", description="Which way is forward", items=BOWS, update=changed)
    speed: number(
        "Speed (m/s)", "Along the path, or by thrust in still water", 4.0, min=-100, max=100
    )
    turn: _angle("Turn (per second)", "To port", 0.0, min=-math.pi, max=math.pi)
    path: PointerProperty(
        name="Path",
        description="It starts at the curve's first point",
        type=bpy.types.Object,
        poll=lambda _self, obj: obj.type == "CURVE",
        update=changed,
    )
    baked: BoolProperty(description="Whether its delta transforms hold keyframes of ours")


class PhotonBlast(bpy.types.PropertyGroup):
    frame: IntProperty(name="Frame", description="At which it goes off", default=10, update=changed)
    strength: FloatProperty(
        name="Strength", description="Its crater's depth", default=1, min=0, max=4, update=changed
    )


CLASSES = (PhotonWindSea, PhotonSwell, PhotonOcean, PhotonFloater, PhotonBlast)
