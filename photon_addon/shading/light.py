"""Caustics, shadows and wet shores in the artist's own materials."""

from collections.abc import Iterator
from typing import Any

import bpy
import numpy as np

from ...kernels.screen.layout import INDEX_OF_REFRACTION
from ...kernels.screen.view import sun_axes
from .. import compat
from ..capture import fluid as capture
from ..nodes import find_ours, set_labelled
from ..units import metres_per_unit
from ..world import near
from . import light_nodes
from .fluid_nodes import FIRST_FRAME, LAST_FRAME

KEY, TILE = "Photon Light", "Photon Caustics"
_GROUPS = (KEY, TILE, "Photon Water Here", "Photon Underwater")

# The sockets that the light acts on, in each kind of shader that has a surface colour.
_SOCKETS = {
    "BSDF_PRINCIPLED": {"Color": "Base Color", "Roughness": "Roughness"},
    "BSDF_DIFFUSE": {"Color": "Color"},
}


def is_used(scene: Any) -> bool:
    group = find_ours(bpy.data.node_groups, KEY)
    return bool(scene.photon.shading.underwater or (group and group.users))


def _is_hook(node: Any) -> bool:
    return bool(
        node.type == "GROUP" and node.node_tree and node.node_tree.get("photon_water") == KEY
    )


def _trees(material: Any) -> Iterator[Any]:
    """Its own, and those of the groups within it that can be edited."""
    pending, seen = [compat.shader_tree(material)], set()
    while pending:
        tree = pending.pop()
        if tree and tree not in seen and not tree.library and "photon_water" not in tree:
            seen.add(tree)
            pending += [node.node_tree for node in tree.nodes if node.type == "GROUP"]
            yield tree


def _socket(node: Any, identifier: str) -> Any:
    return next(socket for socket in node.inputs if socket.identifier == identifier)


def _hand_over(tree: Any, old: Any, new: Any) -> None:
    """Give one input what another had."""
    new.default_value = old.default_value
    if old.is_linked:
        tree.links.new(old.links[0].from_socket, new)


def add_to(material: Any) -> bool:
    """Put the light before each shader's colour. Gives whether the material has any such shader."""
    found = False
    for tree in _trees(material):
        for shader in [node for node in tree.nodes if node.type in _SOCKETS]:
            found, sockets = True, {k: _socket(shader, v) for k, v in _SOCKETS[shader.type].items()}
            if any(_is_hook(link.from_node) for link in sockets["Color"].links):
                continue
            hook = tree.nodes.new("ShaderNodeGroup")
            hook.node_tree, hook.parent, hook.select = light_nodes.light(), shader.parent, False
            hook.location = (shader.location.x - 190, shader.location.y + 150)
            for name, socket in sockets.items():
                _hand_over(tree, socket, hook.inputs[name])
                tree.links.new(hook.outputs[name], socket)
    return found


def remove_from(material: Any) -> None:
    for tree in _trees(material):
        for hook in [node for node in tree.nodes if _is_hook(node)]:
            for output in hook.outputs:
                for target in [link.to_socket for link in output.links]:
                    if (
                        target.type == hook.inputs[output.name].type
                        or hook.inputs[output.name].is_linked
                    ):
                        _hand_over(tree, hook.inputs[output.name], target)
            tree.nodes.remove(hook)


def _values(scene: Any, light_map: Any) -> dict[str, Any]:
    own, look, sun = scene.photon.shading, capture.look(scene), capture.toward_sun(scene)
    across = sun[:2] / INDEX_OF_REFRACTION
    right, up, _ = sun_axes(sun)
    values = {
        "Metres a Unit": metres_per_unit(scene),
        "Sun": sun,
        "Right": right,
        "Up": up,
        "Up the Ray": (*(across / np.sqrt(1 - across @ across)), 1.0),
        "Sun Is Up": float(np.clip(sun[2] * 8, 0, 1)),
        "Caustics": own.caustics,
        "Shadows": own.shadows,
        "Wetness": own.wetness,
        "Shafts": own.shafts,
        "Underwater": float(own.underwater),
        "Tint": look.tint,
        "Deep Color": look.color,
        "Clarity": look.clarity,
        "Has Light": float(light_map is not None),
        "Light Pixels": float(
            capture.light_pixels(
                own.viewport_quality if light_map == own.light_preview else own.render_quality
            )
        ),
        "Baked Cell": 0.0,
        "Clip Start": getattr(scene.camera and scene.camera.data, "clip_start", 0.1),
    }
    if scene.photon.bake.record and scene.photon.bake.surface:
        grid = near.grid(scene)
        values["Baked Cell"] = grid.cell_size
        values["Baked Corner"], values["Baked Size"] = (*grid.origin, 0.0), (*grid.size, 1.0)
    return values


def _follow_the_timeline(user: Any) -> None:
    """These must be set after the image, or the viewport never learns that it is animated."""
    user.frame_start, user.frame_offset = FIRST_FRAME, 0
    user.frame_duration, user.use_auto_refresh = LAST_FRAME - FIRST_FRAME + 1, True


def sync(scene: Any, previews: bool) -> None:
    """The groups are the file's, so they follow whichever scene was last worked on."""
    groups = [group for key in _GROUPS if (group := find_ours(bpy.data.node_groups, key))]
    if not groups:
        return
    own, bake = scene.photon.shading, scene.photon.bake
    # A material has one image for the viewport and renders, so a cache comes before the preview.
    preview = own.light_preview if previews else None
    light_map = preview if scene.photon.live.enabled else own.light_frames or preview
    images = {"Surface": bake.surface, "Flow": bake.flow, "Light": light_map}
    images["Tile"], values = find_ours(bpy.data.images, TILE), _values(scene, light_map)
    for node in (node for group in groups for node in group.nodes):
        if node.type == "TEX_IMAGE" and node.image != (image := images.get(node.label, node.image)):
            node.image = image
            if image and image.source == "SEQUENCE":
                _follow_the_timeline(node.image_user)
    for group in groups:
        set_labelled(group, values)
