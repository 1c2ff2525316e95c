"""The water's material. It reads only the surface's attributes and two simple drivers."""

from typing import Any

import bpy

from ..nodes import Socket, Tree, find_or_make
from . import surface_nodes as attributes
from .flow_layer import PERIOD, flow_layer
from .water_shader import (
    Water,
    attribute,
    away_from_edge,
    finish,
    new_material,
    seconds,
    water_shader,
)

KEY = "Photon Water"
REVISION = 2  # the first had no underside

# Faster water would smear the patterns, so they are carried at no more than this, in m/s.
_FASTEST_SHOWN = 4.0

# The distance, in metres, at which half of the waves' slope is drawn as roughness.
_HALF_FADED = 220.0


def _shade(
    t: Tree, slope: Socket, roughness: Socket, depth: Socket, foam: Socket, cover: Socket
) -> Socket:
    t.section("The side that is seen")
    geometry = t.node("ShaderNodeNewGeometry")
    below = geometry["Backfacing"]
    slope = slope * (1 - 2 * below)
    normal = t.math("NORMALIZE", geometry["Normal"] - slope)
    # EEVEE can only refract what is on screen, and shows sky behind every rock where a ray bends
    # to a part of the bed that is not. So only the waves bend the ray, and the level surface not.
    # From below it is the sky that is wanted, and the true bend gives Snell's window.
    bending = t.mix(below, geometry["Incoming"] - slope * away_from_edge(t), normal)
    # From above, light goes down to the bed and back. From below, the volume absorbs it.
    depth = depth * (1 - below)
    return water_shader(
        t, Water(normal, bending, roughness, depth, depth * 2.0, foam, cover, below)
    )


def _build(t: Tree) -> None:
    t.section("The baked flow")
    time = seconds(t)
    position = t.node("ShaderNodeTexCoord")["Object"]
    velocity = attribute(t, attributes.FLOW)["Vector"]
    depth, shore, turbulence = attribute(t, attributes.WATER)["Vector"].xyz
    size, steepness, rate = attribute(t, attributes.WAVES)["Vector"].xyz
    foam = attribute(t, attributes.FOAM)["Fac"]
    speed = t.math("LENGTH", velocity)
    velocity = velocity * t.math("MINIMUM", t.math("DIVIDE", _FASTEST_SHOWN, speed + 1e-4), 1.0)

    t.section("Two phases, half a turn apart")
    # Each patch of water keeps its own clock, or the whole river would pulse in step.
    patches = t.node(
        "ShaderNodeTexNoise",
        {"Vector": position, "Scale": 0.12, "Detail": 0.0},
        noise_dimensions="2D",
    )[0]
    cycles = time / PERIOD + patches * 1.4
    inputs = {"Velocity": velocity, "Wave Size": size, "Wave Speed": rate}
    a = t.call(flow_layer(), {"Position": position, "Cycles": cycles, **inputs})
    b = t.call(
        flow_layer(),
        {"Position": position + t.vector(7.3, 4.1, 0.0), "Cycles": cycles + 0.5, **inputs},
    )

    t.section("Waves: calm where still, choppy where fast or churning")
    lively = t.smoothstep(0.0, 2.0, speed + turbulence * 3.0)
    choppy = steepness * (0.022 + lively * 0.085)
    # Far off, waves are smaller than a pixel and would sparkle. There they become roughness.
    ray = (
        t.node("ShaderNodeNewGeometry")["Incoming"]
        * t.node("ShaderNodeCameraData")["View Distance"]
    )
    in_metres = t.node(
        "ShaderNodeVectorTransform", {0: ray}, convert_from="WORLD", convert_to="OBJECT"
    )[0]
    near = t.math("DIVIDE", _HALF_FADED, t.math("LENGTH", in_metres) + _HALF_FADED)
    slope = (a["Slope"] + b["Slope"]) * (choppy * near)
    roughness = 0.03 + choppy * (1 - near) * 1.6

    t.section("Foam: the more there is, the more of the pattern shows")
    amount = t.math("MAXIMUM", foam, t.smoothstep(0.6, 0.0, shore) * lively * 0.16)
    lace = a["Foam"] + b["Foam"] + t.math("SQRT", amount) * 4.2 - 2.9
    thin, thick = t.smoothstep(0.1, 1.0, lace), t.smoothstep(0.6, 2.8, lace)
    cover = (thin * 0.55 + thick * 0.45) * t.smoothstep(0.0, 0.04, amount)

    finish(t, _shade(t, slope, roughness, depth, foam, cover))


def water_material() -> Any:
    def make() -> Any:
        material = new_material(KEY, _build)
        material["photon_revision"] = REVISION
        return material

    return find_or_make(bpy.data.materials, KEY, make)


def upgrade() -> None:
    """Put the present material in place of an older one, which stays in the file with its edits."""
    for old in list(bpy.data.materials):
        is_ours = old.get("photon_water") == KEY and old.library is None
        if is_ours and old.get("photon_revision", 1) < REVISION:
            old["photon_water"], old.name = "", f"{old.name} (earlier)"
            old.user_remap(water_material())
            old.use_fake_user = True
