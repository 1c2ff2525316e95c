"""The object that shows the mist: a box round the last level, and the drops."""

from typing import Any

import bpy
import numpy as np

from ...kernels.mist import atlas
from ...kernels.mist.atlas import Layout
from .. import compat, owned, sequences
from .. import geometry_nodes as geo
from ..capture import fluid
from ..display import live
from ..display.frame_nodes import FrameReader
from ..display.spray import spray_material
from ..live.link import seconds_a_frame
from ..nodes import Tree, group, set_labelled
from ..units import metres_per_unit
from . import feed, material

KEY = "Photon Mist"

_SUNS_SHARE = 0.6  # of the light, where there is a sun


@group(KEY, "GeometryNodeTree")
def _nodes(t: Tree) -> None:
    t.input("Geometry", "geometry")
    t.section("The box")
    reader, size = FrameReader(t), t.input("Size", "vector")
    centre = t.vector(*(reader.header(atlas.CENTRE + axis) for axis in range(3)))
    box = geo.move(t, t.node("GeometryNodeMeshCube", {"Size": size})[0], geo.position(t) + centre)
    box = geo.with_material(t, box, t.input("Material", "material"))

    t.section("A pixel for each axis of each drop")
    first, index = t.input("Drops' Row", "float"), t.node("GeometryNodeInputIndex")[0]
    row, rows = t.math("FLOOR", (index + 0.5) / reader.width), (reader.height - first) / 3
    places = (
        reader.uv(index - row * reader.width, first + row + rows * float(k)) for k in range(3)
    )
    axes = [reader.at(uv)["Color"].xyz for uv in places]
    position, velocity = (t.vector(*(axis[k] for axis in axes)) for k in range(2))
    position = position + velocity * (reader.frames_since * t.input("Seconds a Frame", "float"))
    inputs = {"Count": reader.header(atlas.DROPS), "Position": position, "Radius": axes[0][2]}
    drops = geo.store(t, t.node("GeometryNodePoints", inputs)[0], "foam", 1.0)
    drops = geo.with_material(t, drops, t.input("Drops", "material"))
    is_read = t.math("COMPARE", reader.header(atlas.FORMAT), atlas.VERSION, 0.1) * (
        reader.width > 8.0
    )
    t.output("Geometry", "geometry", geo.delete(t, geo.join(t, box, drops), 1 - is_read))


def create(scene: Any) -> Any:
    obj = owned.ensure_object(scene, "mist.volume", KEY, bpy.data.meshes.new)
    if geo.nodes_modifier(obj, KEY) is None:
        modifier = geo.ensure_modifier(obj, _nodes())
        compat.set_input(modifier, "Material", material.mist_material())
        compat.set_input(modifier, "Drops", spray_material())
        obj.display_type, obj.visible_shadow = "WIRE", True
    return obj


def _values(scene: Any, layout: Layout) -> dict[str, Any]:
    own, shape, g = scene.photon.mist, layout.shape, scene.photon.mist.anisotropy
    values = {
        "Image Size": (layout.width, layout.height, 1),
        "Metres a Unit": metres_per_unit(scene),
        "Across": shape.across,
        "Cell": shape.cell_size,
        "Levels": shape.levels,
        "Occlusion Row": layout.occlusion_row,
        "Density": own.density,
        "Occlusion": own.occlusion,
        "Anisotropy": g,
        # The spherical Gaussian with Henyey and Greenstein's mean cosine.
        "Sharpness": g * (3 - g * g) / (1 - g * g),
        "Sun": fluid.toward_sun(scene),
        "Sun's Share": _SUNS_SHARE * bool(fluid.sun(scene)),
    }
    for one in feed.materials(scene):
        shares = one.effective_extinction(g)
        values |= {f"{one.label} Color": one.albedo, f"{one.label} Shade": shares / shares.mean()}
    return values


def sync(scene: Any, image: Any, layout: Layout, first: int = 1, last: int = 1) -> None:
    obj, shape = scene.photon.mist.volume, layout.shape
    if (modifier := geo.nodes_modifier(obj, KEY)) is None:
        return
    owned.place(scene, obj)
    size = (shape.counts - 2 * atlas.FADE[1]) * shape.cell(shape.levels - 1)
    inputs = {
        "Frames": image,
        "First Frame": first,
        "Last Frame": last,
        "Shutter Middle": live.shutter_middle(scene),
        "Size": tuple(np.asarray(size).tolist()),
        "Drops' Row": float(layout.drops_row),
        "Seconds a Frame": seconds_a_frame(scene),
    }
    for name, value in inputs.items():
        compat.set_input(modifier, name, value)
    if (shader := compat.get_input(modifier, "Material")) and not shader.library:
        set_labelled(compat.shader_tree(shader), _values(scene, layout))
        sequences.show_in(shader, {material.IMAGE: image}, first, last)
