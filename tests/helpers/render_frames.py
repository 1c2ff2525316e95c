"""render_frames.py FILE FRAME...: render with EEVEE, without the add-on, into FILE's folder."""

import sys
from pathlib import Path

import bpy
import numpy as np


def main(path, *frames):
    bpy.ops.wm.open_mainfile(filepath=path, use_scripts=False)
    assert not hasattr(bpy.context.scene, "photon")
    for frame in frames:
        bpy.context.scene.frame_set(int(frame))
        bpy.context.scene.render.filepath = str(Path(path).with_name(f"{frame}.png"))
        bpy.ops.render.render(write_still=True)
        image = bpy.data.images.load(bpy.context.scene.render.filepath)
        pixels = np.array(image.pixels).reshape(*image.size[:][::-1], 4)
        np.save(Path(path).with_name(f"{frame}.npy"), pixels[..., :3])


main(*sys.argv[1:])
