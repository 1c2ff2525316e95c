"""A shader group for the slope of fractional Brownian waves."""

from ..nodes import Socket, Tree, group

_STEP = 0.015  # of the wave size


@group("Photon Ripples", "ShaderNodeTree")
def ripples(t: Tree) -> None:
    position, size = t.input("Position", "vector"), t.input("Size", "float", 1.0)
    where = position / size

    def height(at: Socket) -> Socket:
        inputs = {"Vector": at, "Scale": 1.0, "Detail": 1.5, "Roughness": 0.42, "Lacunarity": 2.3}
        return t.node("ShaderNodeTexNoise", inputs)[0]

    here = height(where)
    east, north = height(where + (_STEP, 0.0, 0.0)), height(where + (0.0, _STEP, 0.0))
    t.output("Slope", "vector", t.vector(east - here, north - here, 0.0) / _STEP)
