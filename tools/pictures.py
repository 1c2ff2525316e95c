"""Render the pictures in docs/images: pictures.py [NAME ...]."""

import sys
from pathlib import Path

import bpy
import numpy as np
import real_terrain

import photon_water
from photon_water import api
from photon_water.photon_addon.demos import DEMOS, materials, props, stage

IMAGES = Path(__file__).parents[1] / "docs" / "images"


def dress(terrain, line):
    points = np.array([vertex.co for vertex in terrain.data.vertices])
    nearest = [
        np.hypot(*(part[:, None, :2] - line[:, :2]).T).argmin(axis=0)
        for part in np.array_split(points, 20)
    ]
    props.set_water_level(terrain.data, line[np.concatenate(nearest), 2])
    terrain.data.materials.append(materials.ground())
    api.bake()


def river():
    build, cell_size = DEMOS["river"]
    build()
    api.bake(cell_size=cell_size)
    return (1280, 720), 20


def creek():
    dress(*real_terrain.creek())
    stage.light_and_frame(bpy.context.scene, (452, 168, 48), (372, 238, 0), 33, 250)
    return (800, 450), 8


def gullies():
    dress(*real_terrain.gullies())
    stage.light_and_frame(bpy.context.scene, (212, 88, 1703), (203, 140, 1692), 26, 120)
    return (800, 450), 8


def main(names):
    photon_water.register()
    for name in names:
        bpy.ops.wm.read_homefile(use_empty=True)
        scene = bpy.context.scene
        size, scene.eevee.taa_render_samples = {"river": river, "creek": creek, "gullies": gullies}[
            name
        ]()
        scene.render.resolution_x, scene.render.resolution_y = size
        scene.render.image_settings.file_format, scene.render.image_settings.quality = "JPEG", 92
        scene.render.filepath = str(IMAGES / f"{name}.jpg")
        bpy.ops.render.render(write_still=True)


if __name__ == "__main__":
    main(sys.argv[1:] or ["river", "creek", "gullies"])
