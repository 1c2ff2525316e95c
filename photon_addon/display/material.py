"""The water's material. It reads only the surface's attributes and two simple drivers."""

from typing import Any

import bpy

from .. import compat
from ..nodes import Node, Socket, Tree, find_or_make
from . import surface_nodes as attributes
from .flow_phases import flow_phases
from .foam_pattern import foam_pattern
from .ripples import ripples

_INDEX_OF_REFRACTION = 1.333

# Faster water would smear the patterns, so they are carried at no more than this, in m/s.
_FASTEST_SHOWN = 4.0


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


def _blend(t: Tree, phases: Node, pattern: Any, inputs: dict[str, Any]) -> Socket:
    a, b = (
        t.call(pattern, {"Position": phases[f"Position {name}"], **inputs})[0]
        * phases[f"Weight {name}"]
        for name in "AB"
    )
    return a + b


def _mix_shaders(t: Tree, share: Socket, a: Socket, b: Socket) -> Socket:
    return t.node("ShaderNodeMixShader", {0: share, 1: a, 2: b})[0]


def _water(t: Tree, normal: Socket, roughness: Socket, depth: Socket, bubbles: Socket) -> Socket:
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
    inputs = {"Color": seen, "Roughness": 0.0, "IOR": _INDEX_OF_REFRACTION, "Normal": normal}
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
    # The waves are a slice through 3D noise, so carrying it upward makes them change shape.
    velocity = velocity + t.vector(0.0, 0.0, rate * 0.45)
    phases = t.call(
        flow_phases(), {"Position": position * (1.0, 1.0, 0.0), "Velocity": velocity, "Time": time}
    )

    t.section("Waves: calm where still, choppy where fast or churning")
    lively = t.smoothstep(0.0, 2.2, speed + turbulence * 3.0)
    # A coordinate scaled by a size that varies would shear, so two fixed sizes are mixed.
    fine, broad = (_blend(t, phases, ripples(), {"Size": metres}) for metres in (0.55, 1.9))
    slope = t.mix(size, fine, broad) * (steepness * (0.06 + lively * 0.3))
    geometry = t.node("ShaderNodeNewGeometry")
    normal = t.math("NORMALIZE", geometry["Normal"] - slope)

    t.section("Foam")
    pattern = _blend(t, phases, foam_pattern(), {})
    lapping = t.smoothstep(0.5, 0.0, shore) * lively * 0.25
    amount = t.math("MAXIMUM", foam, lapping)
    cover = t.smoothstep(0.0, 0.55, pattern + amount * 1.25 - 0.62) * t.smoothstep(
        0.0, 0.08, amount
    )
    white = t.node("ShaderNodeBsdfDiffuse", {"Color": (0.86, 0.89, 0.9), "Normal": normal})[0]

    water = _water(t, normal, 0.04 + lively * 0.06, depth, foam * foam * 1.2)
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
