"""Float images on disk, through the OpenImageIO that ships with Blender."""

import sys
from pathlib import Path

import numpy as np

from ..errors import PhotonError
from ..kernels.arrays import Array


def write(path: Path, pixels: Array) -> None:
    """Write [y, x, channel] as 32-bit RGB, north at the top. Missing channels are zero."""
    try:
        import OpenImageIO
    except ImportError as error:
        raise PhotonError(
            "Exporting needs OpenImageIO, which this Blender was built without. Install it with: "
            f'"{sys.executable}" -m pip install OpenImageIO'
        ) from error

    rows, columns, channels = pixels.shape
    rgb = np.zeros((rows, columns, 3), np.float32)
    rgb[..., :channels] = pixels[::-1]
    spec = OpenImageIO.ImageSpec(columns, rows, 3, "float")
    spec.attribute("compression", "zip")
    file = OpenImageIO.ImageOutput.create("exr")
    if not (file.open(str(path), spec) and file.write_image(rgb) and file.close()):
        raise OSError(file.geterror())
