"""Float images on disk, through the OpenImageIO that ships with Blender."""

from pathlib import Path

import numpy as np

from ..kernels.arrays import Array


def write(path: Path, pixels: Array) -> None:
    """Write [y, x, channel] as 32-bit RGB, north at the top. Missing channels are zero."""
    import OpenImageIO

    rows, columns, channels = pixels.shape
    rgb = np.zeros((rows, columns, 3), np.float32)
    rgb[..., :channels] = pixels[::-1]
    spec = OpenImageIO.ImageSpec(columns, rows, 3, "float")
    spec.attribute("compression", "zip")
    file = OpenImageIO.ImageOutput.create("exr")
    if not (file.open(str(path), spec) and file.write_image(rgb) and file.close()):
        raise OSError(file.geterror())
