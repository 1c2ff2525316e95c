"""PNG, TIFF and EXR as heights: the numbers as they are stored, with north at the top."""

from pathlib import Path

import numpy as np

from ..errors import PhotonError
from ..kernels.arrays import Array
from . import exr, geotiff
from .heightmap import Heightmap, from_north, require_size

MAGIC = (b"\x89PNG", b"v/1\x01", *geotiff.MAGIC)

_MOST_CHANNELS = 4


def _pixels(path: Path) -> tuple[Array, int]:
    """Also gives the alpha channel's number, or -1."""
    oiio = exr.library()
    config = oiio.ImageSpec()
    config.attribute("oiio:UnassociatedAlpha", 1)
    damaged = PhotonError(f"'{path}' is damaged or cut short. Export or download it again.")
    if not (file := oiio.ImageInput.open(str(path), config)):
        oiio.geterror()
        raise damaged
    try:
        spec = file.spec()
        require_size(path, spec.width, spec.height * spec.depth)
        if spec.nchannels > _MOST_CHANNELS or spec.get_int_attribute("Orientation", 1) != 1:
            raise PhotonError(
                f"'{path}' has many layers, or is stored turned. Save the heights alone, upright."
            )
        pixels = file.read_image(oiio.FLOAT if spec.channelformats else spec.format)
        if file.geterror() or pixels is None:
            raise damaged
        return pixels.reshape(spec.height, spec.width, -1), spec.alpha_channel
    finally:
        file.close()


def read(path: Path, is_tiff: bool) -> Heightmap:
    pixels, alpha = _pixels(path)
    channels = [pixels[..., k] for k in range(pixels.shape[2]) if k != alpha] or [pixels[..., 0]]
    used = [channel for channel in channels if channel.any()] or channels
    if not all(np.array_equal(used[0], other, equal_nan=True) for other in used[1:]):
        raise PhotonError(
            f"'{path}' is in colour, so it is not clear which channel is the height. Save it grey."
        )
    place = geotiff.read(path, len(pixels)) if is_tiff else geotiff.Placement()
    heights = from_north(used[0], place.no_data, bool(place.spacing)) * place.height_unit
    if alpha > 0:
        heights[pixels[::-1, :, alpha] == 0] = np.nan
    return Heightmap(heights[::-1] if place.starts_south else heights, place.spacing or (1.0, 1.0))
