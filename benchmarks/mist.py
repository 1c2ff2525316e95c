"""Mist on 64 by 64 by 32 cells in three levels, against Blender's smoke on one grid of our finest.

Both have a rising plume from a ball, round a block. Ours is timed from the timeline's step to the
image in Blender, with its occlusion and drops. Blender's caches each frame, as it must.
"""

import tempfile
import time

import bpy
import numpy as np

import photon_water
from photon_water import api

SIDE, CELL = 128.0, 0.5


def cube(size, location=(0, 0, 0)):
    bpy.ops.mesh.primitive_cube_add(size=1, location=location)
    bpy.context.object.scale = size
    bpy.ops.object.transform_apply(location=False)
    return bpy.context.object


def things():
    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.ops.mesh.primitive_ico_sphere_add(radius=4)
    return bpy.context.object, cube((6, 6, 2), (2, 0, 7))


def median(frames):
    times = []
    for frame in range(2, frames + 2):
        started = time.perf_counter()
        bpy.context.scene.frame_set(frame)
        times.append(time.perf_counter() - started)
    return float(np.median(times))


def fluid(obj, kind):
    modifier = obj.modifiers.new("Fluid", "FLUID")
    modifier.fluid_type = kind
    return modifier


def theirs(folder):
    ball, block = things()
    fluid(ball, "FLOW").flow_settings.flow_behavior = "INFLOW"
    fluid(block, "EFFECTOR")
    domain = fluid(box := cube((SIDE, SIDE, SIDE / 2)), "DOMAIN").domain_settings
    domain.resolution_max, domain.cache_directory = round(SIDE / CELL), folder
    domain.timesteps_max = 1
    bpy.context.scene.frame_set(1)
    seconds = median(3)
    solved = box.evaluated_get(bpy.context.evaluated_depsgraph_get()).modifiers[0].domain_settings
    density = np.empty(len(solved.density_grid), np.float32)
    solved.density_grid.foreach_get(density)
    if not density.any():
        raise SystemExit("Blender's smoke solver made no smoke here")
    return seconds, len(density)


def main():
    photon_water.register()
    ball, block = things()
    api.make_brush(ball, material="smoke")
    api.make_obstacle(block)
    api.make_mist(cell_size=CELL)
    ours = median(24)
    print(f"Ours: {1e3 * ours:.0f} ms a frame", flush=True)
    with tempfile.TemporaryDirectory() as folder:
        seconds, cells = theirs(folder)
    print(f"Blender's smoke, {cells:,} cells: {seconds:.1f} s, which is {seconds / ours:.0f} times")


if __name__ == "__main__":
    main()
