"""Oceans and boats in Blender."""

import bpy
import numpy as np
from blender_scene import link, mesh
from seas import box

from photon_water import api


def ocean(**options):
    """With short-lived foam, which makes a jump in time quick."""
    bpy.context.scene.photon.ocean.foam_life = 0.4
    return api.make_ocean(**options)


def camera(location, rotation=(1.3, 0, 0)):
    obj = bpy.context.scene.camera = link("Camera", bpy.data.cameras.new("Camera"), location)
    obj.rotation_euler = rotation
    bpy.context.view_layer.update()
    return obj


def raft(location=(0, 0, 0), size=(3, 2, 1), name="Raft", without=()):
    obj = mesh(name, box(size, without=without))
    obj.location = location
    return obj


def vertices(obj):
    found = obj.evaluated_get(bpy.context.evaluated_depsgraph_get())
    layer = found.data.attributes["position"].data
    points = np.empty((len(layer), 3), np.float32)
    layer.foreach_get("vector", points.ravel())
    return points * np.array(found.scale)


def pose(obj, frame):
    bpy.context.scene.frame_set(frame)
    return np.array(obj.matrix_world)


def drawn_against_sampled(water, centre, radius, unit=1.0):
    """The largest gap between the mesh, at rays between its vertices, and api.sample."""
    xy = np.random.default_rng(0).uniform(-radius, radius, (300, 2)) + centre
    found = water.evaluated_get(bpy.context.evaluated_depsgraph_get())
    assert found.scale.x == 1 / unit
    hits = [found.ray_cast((x, y, 500), (0, 0, -1)) for x, y in xy]
    assert all(hit[0] for hit in hits)
    return np.abs(api.sample(xy).height - [hit[1].z for hit in hits]).max()
