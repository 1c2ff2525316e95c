"""Blender in another language, where new nodes, sockets and modifiers get translated names."""

import bpy
import numpy as np
import pytest
from arrays_scene import box
from blender_scene import evaluated, fall, link, mesh

from photon_water import api


def build_everything():
    """Gives the vertices of all that it shows, and the wiring of every node tree."""
    bpy.ops.wm.read_homefile(use_empty=True)
    scene = bpy.context.scene
    ground, _ = fall()
    scene.camera = link("Camera", bpy.data.cameras.new("Camera"), (18, -20, 3))
    scene.camera.rotation_euler.x, scene.render.resolution_percentage = np.pi / 2, 5
    link("Sun", bpy.data.lights.new("Sun", "SUN"))
    river = api.draw_river([(1, 12, 7), (14, 12, 6.2)], width=5)
    api.make_obstacle(mesh("Rock", box((6, 11, 5), (7, 12, 9))))
    api.bake(regions="always")
    api.bake(regions="never")
    api.paint([(9, 12)], layer="algae")
    api.make_ocean(level=-3)
    api.make_mist(resolution=32, levels=1, warm_up=0)
    api.add_light()
    scene.photon.shading.underwater, scene.photon.live.warm_up = True, 2
    api.simulate(1, 2)
    api.cache_view()
    own = scene.photon
    shown = (ground, river, own.live.water, own.paint.algae, own.ocean.water, own.shading.fluid)
    trees = [*bpy.data.node_groups, *(one.node_tree for one in bpy.data.materials if one.node_tree)]
    wiring = sorted(
        (wire.from_node.bl_idname, wire.to_node.bl_idname, wire.to_socket.identifier)
        for tree in trees
        for wire in tree.links
    )
    return [evaluated(obj) for obj in shown], wiring


def test_everything_is_the_same_in_chinese():
    view = bpy.context.preferences.view
    expected, wiring = build_everything()
    try:
        view.language = "zh_HANS"
    except TypeError:
        pytest.skip("this Blender has no translations")
    try:
        view.use_translate_new_dataname = view.use_translate_interface = True
        bpy.ops.mesh.primitive_cube_add()
        assert bpy.context.object.name == "立方体"
        found, translated_wiring = build_everything()
    finally:
        view.language = "en_US"
    assert translated_wiring == wiring
    for ours, theirs in zip(expected, found, strict=True):
        assert len(ours)
        assert theirs == pytest.approx(ours, abs=1e-3)
