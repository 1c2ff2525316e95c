"""Choosing the reader for a terrain file."""

from pathlib import Path

from ..errors import PhotonError
from . import esri_ascii, geotiff, height_images, raw_heights
from .heightmap import Heightmap

SUFFIXES = (".asc", ".txt", ".png", ".tif", ".tiff", ".exr", *raw_heights.KINDS)


def read(path: Path, width: int | None = None, byte_order: str | None = None) -> Heightmap:
    """Raw files are known by their suffix, and others by how they start."""
    try:
        if path.suffix.lower() in raw_heights.KINDS:
            return raw_heights.read(path, width, byte_order)
        with path.open("rb") as file:
            start = file.read(4)
    except OSError as error:
        raise PhotonError(f"Cannot read '{path}' ({error.strerror}). Check the path.") from error
    if start in height_images.MAGIC:
        return height_images.read(path, start in geotiff.MAGIC)
    if start.startswith(b"\xff\xd8") or path.suffix.lower() in (".png", ".tif", ".tiff", ".exr"):
        raise PhotonError(f"'{path}' is not a PNG, TIFF or EXR image. Export it as one of those.")
    return esri_ascii.read(path)
