"""A shader group for two-phase flow mapping.

A pattern dragged along the flow soon smears, so two copies take turns: each is dragged for one
period and jumps back while the other is showing.
"""

from ..nodes import Tree, group


@group("Photon Flow Phases", "ShaderNodeTree")
def flow_phases(t: Tree) -> None:
    position, velocity = t.input("Position", "vector"), t.input("Velocity", "vector")
    time, period = t.input("Time", "float"), t.input("Period", "float", 1.5)

    # Each patch of water keeps its own clock, or the whole river would pulse in step.
    noise = {"Vector": position, "Scale": 0.13, "Detail": 0.0}
    cycles = time / period + t.node("ShaderNodeTexNoise", noise, noise_dimensions="2D")[0] * 1.5
    for name, shift in (("A", 0.0), ("B", 0.5)):
        t.section(f"Phase {name}")
        own = cycles + shift
        age = t.math("FRACT", own) - 0.5
        # Each turn starts from a different part of the pattern.
        jump = t.math("FRACTION", (t.math("FLOOR", own) + shift) * (0.7549, 0.5698, 0.0)) * 40.0
        t.output(f"Position {name}", "vector", position - velocity * (age * period) + jump)
        # The squares of the weights sum to 1, so two noises keep their contrast as they blend.
        t.output(f"Weight {name}", "float", t.math("COSINE", age * 3.14159265))
