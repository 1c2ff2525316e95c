"""A shader group for the lacy pattern of foam: about zero on average, highest along threads."""

from ..nodes import Tree, group


@group("Photon Foam Pattern", "ShaderNodeTree")
def foam_pattern(t: Tree) -> None:
    position = t.input("Position", "vector")
    inputs = {"Vector": position, "Scale": 1.1, "Detail": 4.0, "Roughness": 0.68}
    clouds = t.node("ShaderNodeTexNoise", inputs, noise_dimensions="2D")
    inputs = {"Vector": position + clouds["Color"] * 0.9, "Scale": 2.6}
    cells = t.node("ShaderNodeTexVoronoi", inputs, voronoi_dimensions="2D")["Distance"]
    t.output("Pattern", "float", (clouds[0] - 0.5) * 1.9 + (cells - 0.43) * 0.65)
