"""The water's material. It reads only the surface's attributes and two simple drivers."""

from typing import Any

import bpy

from .. import compat
from ..nodes import Node, Socket, Tree, find_or_make
from . import surface_nodes as attributes
from .flow_layer import PERIOD, flow_layer

_INDEX_OF_REFRACTION = 1.333
_DIM_METAL_GAIN = 1.9  # a dark, fully rough metal returns about half of its colour
_TYPICAL_BED = 0.16  # albedo
_BUBBLE_COLOR = (0.2, 0.33, 0.32)
_FOAM_COLOR = (0.96, 0.98, 0.98)

# Faster water would smear the patterns, so they are carried at no more than this, in m/s.
_FASTEST_SHOWN = 4.0

# The distance, in metres, at which half of the waves' slope is drawn as roughness.
_HALF_FADED = 220.0


def _driven(t: Tree, label: str, expression: str, **paths: str) -> Socket:
    """Blender evaluates simple expressions itself, so a render runs no Python."""
    value = t.node("ShaderNodeValue", label=label)[0]
    driver = value.socket.driver_add("default_value").driver
    for name, path in paths.items():
        variable = driver.variables.new()
        variable.name, variable.type = name, "CONTEXT_PROP"
        variable.targets[0].context_property = "ACTIVE_SCENE"
        variable.targets[0].data_path = path
    driver.expression = expression
    return value


def _attribute(t: Tree, name: str) -> Node:
    return t.node("ShaderNodeAttribute", attribute_name=name)


def _shade(
    t: Tree, slope: Socket, roughness: Socket, depth: Socket, foam: Socket, cover: Socket
) -> Socket:
    t.section("Colour by depth, paler with bubbles")
    path = depth * 2.0  # down to the bed and back
    tint, deep = (_attribute(t, name)["Vector"] for name in (attributes.TINT, attributes.COLOR))
    seen = t.vector(*(t.math("POWER", part, path) for part in tint.xyz))
    bubbles = foam * foam
    murk = depth / _attribute(t, attributes.CLARITY)["Fac"] + bubbles * 1.6
    clear = t.math("EXPONENT", murk * -1.0)
    color = deep + t.math("MINIMUM", bubbles, 1.0) * _BUBBLE_COLOR

    t.section("Shares of the light")
    geometry = t.node("ShaderNodeNewGeometry")
    normal = t.math("NORMALIZE", geometry["Normal"] - slope)
    fresnel = t.node("ShaderNodeFresnel", {"IOR": _INDEX_OF_REFRACTION, "Normal": normal})[0]
    entering = (1 - cover) * (1 - fresnel)
    scattered = color * ((1 - cover) * (1 - clear))
    seen = seen * (entering * clear)
    # Without ray tracing, EEVEE's refraction shows the sky, so plain transparency stands in. That
    # is always grey, so the colour it drops is scattered instead, as if from a typical bed.
    traced = _driven(t, "Ray Tracing", "traced", traced="eevee.use_raytracing")
    red, green, blue = seen.xyz
    grey = t.math("MINIMUM", red, t.math("MINIMUM", green, blue))
    scattered = scattered + (seen - grey) * ((1 - traced) * _TYPICAL_BED)

    # EEVEE picks at random between a diffuse and a refracting shader, which is very grainy. A fully
    # rough metal scatters light much as diffuse does, and its coat is the water's reflection.
    t.section("Reflection, foam and murk, and the bed")
    inputs = {
        "Base Color": t.math("MINIMUM", scattered * _DIM_METAL_GAIN + cover * _FOAM_COLOR, 1.0),
        "Metallic": 1.0,
        "Roughness": 1.0,
        "Specular Tint": (0.0, 0.0, 0.0),
        "Coat Weight": 1 - cover,
        "Coat IOR": _INDEX_OF_REFRACTION,
        "Coat Roughness": roughness,
        "Coat Normal": normal,
    }
    surface = t.node("ShaderNodeBsdfPrincipled", inputs)[0]
    # EEVEE can only refract what is on screen, and shows sky behind every rock where a ray bends
    # to a part of the bed that is not. So only the waves bend the ray, and the level surface not.
    # At the picture's edge, nor do they.
    u, v, _ = t.math("ABSOLUTE", t.node("ShaderNodeTexCoord")["Window"] - 0.5).xyz
    bend = 1 - t.smoothstep(0.42, 0.5, t.math("MAXIMUM", u, v))
    facing = t.math("NORMALIZE", geometry["Incoming"] - slope * bend)
    inputs = {"Color": seen, "Roughness": 0.0, "IOR": _INDEX_OF_REFRACTION, "Normal": facing}
    refracted = t.node("ShaderNodeBsdfRefraction", inputs)[0]
    plain = t.node("ShaderNodeBsdfTransparent", {"Color": grey})[0]
    bed = t.node("ShaderNodeMixShader", {0: traced, 1: plain, 2: refracted})[0]
    return t.node("ShaderNodeAddShader", {0: surface, 1: bed})[0]


def _build(t: Tree) -> None:
    t.section("The baked flow")
    time = _driven(t, "Seconds", "frame * base / fps", base="render.fps_base", fps="render.fps")
    position = t.node("ShaderNodeTexCoord")["Object"]
    velocity = _attribute(t, attributes.FLOW)["Vector"]
    depth, shore, turbulence = _attribute(t, attributes.WATER)["Vector"].xyz
    size, steepness, rate = _attribute(t, attributes.WAVES)["Vector"].xyz
    foam = _attribute(t, attributes.FOAM)["Fac"]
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

    shader = _shade(t, slope, roughness, depth, foam, cover)
    # Any other thickness makes EEVEE bend the light back again before it reaches the bed.
    thickness = t.node("ShaderNodeValue", label="Thickness")[0]
    thickness.socket.default_value = 0.0
    t.node("ShaderNodeOutputMaterial", {"Surface": shader, "Thickness": thickness})


def water_material() -> Any:
    def make() -> Any:
        material = bpy.data.materials.new("Photon Water")
        material.diffuse_color, material.roughness = (0.06, 0.3, 0.45, 1.0), 0.15
        material.use_raytrace_refraction = True
        t = Tree(compat.shader_tree(material))
        _build(t)
        t.arrange()
        return material

    return find_or_make(bpy.data.materials, "Photon Water", make)
