"""The object that shows a scene's baked water."""

from typing import Any

import bpy
import numpy as np

from ...kernels.arrays import occupied_blocks
from ...kernels.maps import WaterMaps
from .. import compat, owned
from .. import geometry_nodes as geo
from ..bodies.shapes import fill_with_quads, grid_quads
from . import palette, surface_nodes
from .material import water_material


def _blocks_mesh(maps: WaterMaps) -> Any:
    """A square for each block that holds water, with its corners on cell centres."""
    step = surface_nodes.BLOCK
    keep = occupied_blocks(maps.material > 0, step)
    corners = maps.grid.centre(*(np.indices(np.add(keep.shape, 1).tolist()) * step))
    mesh = bpy.data.meshes.new("Photon Water")
    fill_with_quads(mesh, np.pad(corners.reshape(-1, 2), ((0, 0), (0, 1))), grid_quads(keep))
    return mesh


def show(scene: Any, maps: WaterMaps) -> None:
    """An existing surface keeps its name, material and any modifiers that were added to it."""
    bake = scene.photon.bake
    obj = owned.ensure_object(scene, "bake.water", "Photon Water", bpy.data.meshes.new)
    old, obj.data = obj.data, _blocks_mesh(maps)
    if not old.users:
        bpy.data.meshes.remove(old)
    obj.rotation_euler = (0, 0, 0)
    owned.place(scene, obj, maps.grid.origin)

    is_new = geo.nodes_modifier(obj, surface_nodes.KEY) is None
    modifier = geo.ensure_modifier(obj, surface_nodes.surface())
    if is_new:
        compat.set_input(modifier, "Material", water_material())
    width, height = maps.grid.size
    inputs = {"Surface": bake.surface, "Flow": bake.flow, "Detail": bake.detail}
    for name, value in {
        **inputs,
        "Width": width,
        "Height": height,
        "Cell Size": maps.grid.cell_size,
    }.items():
        compat.set_input(modifier, name, value)
    sync(scene)


def sync(scene: Any) -> None:
    """Follow the display settings."""
    settings = scene.photon
    if settings.bake.water and (
        modifier := geo.nodes_modifier(settings.bake.water, surface_nodes.KEY)
    ):
        compat.set_input(modifier, "Palette", palette.sync(scene))
        compat.set_input(modifier, "Arrows", settings.show_arrows)
        compat.set_input(modifier, "Arrow Spacing", settings.arrow_spacing)


def material(scene: Any) -> Any:
    obj = scene.photon.bake.water
    modifier = obj and geo.nodes_modifier(obj, surface_nodes.KEY)
    return compat.get_input(modifier, "Material") if modifier else None
