"""Three frames of a waterfall, small enough to render quickly."""

import bpy
import numpy as np
from blender_scene import fall, link

from photon_water import api


def cached_scene(scene, engine):
    fall()
    scene.photon.live.warm_up, scene.photon.live.speed, scene.frame_end = 2, 4, 3
    scene.photon.shading.mode = "MESH" if engine == "CYCLES" else "POINTS"
    scene.camera = link("Camera", bpy.data.cameras.new("Camera"), (24, -2, 9))
    scene.camera.rotation_euler = (1.2, 0, 0.5)
    link("Sun", bpy.data.lights.new("Sun", "SUN")).data.energy = 3
    render = scene.render
    render.engine, render.use_motion_blur, render.use_lock_interface = engine, True, False
    render.resolution_x, render.resolution_y, render.resolution_percentage = 96, 64, 100
    scene.cycles.samples = scene.eevee.taa_render_samples = 4
    scene.cycles.use_denoising = scene.eevee.use_shadows = False
    api.simulate(1, 3)


def read_frames(folder):
    images = [bpy.data.images.load(str(path)) for path in sorted(folder.iterdir())]
    assert len(images) == 3
    return np.array([image.pixels[:] for image in images])


def render_stills(scene, folder):
    for frame in (3, 1, 2):
        scene.frame_set(frame)
        scene.render.filepath = str(folder / str(frame))
        bpy.ops.render.render(write_still=True)
    return read_frames(folder)
