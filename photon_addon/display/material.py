"""The water's material. It reads only the surface's attributes and two simple drivers."""

from typing import Any

import bpy

from .. import compat
from ..nodes import Node, Socket, Tree, find_or_make
from . import surface_nodes as attributes
from .flow_layer import PERIOD, flow_layer

_INDEX_OF_REFRACTION = 1.333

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


def _mix_shaders(t: Tree, share: Socket, a: Socket, b: Socket) -> Socket:
    return t.node("ShaderNodeMixShader", {0: share, 1: a, 2: b})[0]


def _water(
    t: Tree, normal: Socket, slope: Socket, roughness: Socket, depth: Socket, bubbles: Socket
) -> Socket:
    t.section("Colour by depth")
    path = depth * 2.0  # down to the bed and back
    tint = [t.math("POWER", part, path) for part in _attribute(t, attributes.TINT)["Vector"].xyz]
    seen = t.vector(*tint)
    hidden = 1 - t.math(
        "EXPONENT", depth / _attribute(t, attributes.CLARITY)["Fac"] * -1.0 - bubbles
    )
    color = _attribute(t, attributes.COLOR)["Vector"]
    color = t.mix(t.math("MINIMUM", bubbles, 1.0), color, color + (0.16, 0.27, 0.26))

    t.section("Refraction and reflection")
    # EEVEE can only refract what is on screen, and shows sky behind every rock where a ray bends
    # to a part of the bed that is not. So only the waves bend the ray, and the level surface not.
    facing = t.math("NORMALIZE", t.node("ShaderNodeNewGeometry")["Incoming"] - slope * 0.5)
    inputs = {"Color": seen, "Roughness": 0.0, "IOR": _INDEX_OF_REFRACTION, "Normal": facing}
    refracted = t.node("ShaderNodeBsdfRefraction", inputs)[0]
    # Without ray tracing, EEVEE's refraction shows the sky and not the bed.
    traced = _driven(t, "Ray Tracing", "traced", traced="eevee.use_raytracing")
    through = _mix_shaders(
        t, traced, t.node("ShaderNodeBsdfTransparent", {"Color": seen})[0], refracted
    )
    body = _mix_shaders(t, hidden, through, t.node("ShaderNodeBsdfDiffuse", {"Color": color})[0])
    inputs = {"Color": (1.0, 1.0, 1.0), "Roughness": roughness, "Normal": normal}
    mirror = t.node("ShaderNodeBsdfAnisotropic", inputs)[0]
    fresnel = t.node("ShaderNodeFresnel", {"IOR": _INDEX_OF_REFRACTION, "Normal": normal})[0]
    return _mix_shaders(t, fresnel, body, mirror)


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
        flow_layer(), {"Position": position + (7.3, 4.1, 0.0), "Cycles": cycles + 0.5, **inputs}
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
    normal = t.math("NORMALIZE", t.node("ShaderNodeNewGeometry")["Normal"] - slope)

    t.section("Foam: the more there is, the more of the pattern shows")
    amount = t.math("MAXIMUM", foam, t.smoothstep(0.6, 0.0, shore) * lively * 0.16)
    lace = a["Foam"] + b["Foam"] + t.math("SQRT", amount) * 4.2 - 2.9
    cover = t.smoothstep(0.0, 1.7, lace) * t.smoothstep(0.0, 0.04, amount)
    white = t.node("ShaderNodeBsdfDiffuse", {"Color": (0.86, 0.89, 0.9), "Normal": normal})[0]

    water = _water(t, normal, slope, roughness, depth, foam * foam * 1.2)
    # Any other thickness makes EEVEE bend the light back again before it reaches the bed.
    thickness = t.node("ShaderNodeValue", label="Thickness")[0]
    thickness.socket.default_value = 0.0
    t.node(
        "ShaderNodeOutputMaterial",
        {"Surface": _mix_shaders(t, cover, water, white), "Thickness": thickness},
    )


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
