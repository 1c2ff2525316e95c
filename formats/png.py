"""16-bit PNG images of data, with no colour transform."""

from pathlib import Path

import numpy as np

from ..kernels.arrays import Array
from . import exr


def write(path: Path, pixels: Array) -> None:
    """Three channels from 0 to 1, north at the top."""
    library = exr.library()
    whole = np.rint(np.clip(pixels[::-1], 0, 1).astype(np.float64) * 65535).astype(np.uint16)
    spec, file = (
        library.ImageSpec(*whole.shape[1::-1], 3, "uint16"),
        library.ImageOutput.create("png"),
    )
    if not (file.open(str(path), spec) and file.write_image(whole) and file.close()):
        raise OSError(file.geterror())
    # The library does not report a write that fails as the file is closed.
    if not path.read_bytes().endswith(b"IEND\xaeB`\x82"):
        raise OSError("an image was cut short")
