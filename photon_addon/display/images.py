"""Arrays in and out of packed float images."""

from typing import Any

import bpy
import numpy as np

from ...kernels.arrays import Array


def write(image: Any, rgb: Array) -> None:
    """Alpha stays 1, so that nothing can premultiply the data."""
    pixels = np.ones((*rgb.shape[:2], 4), np.float32)
    pixels[..., :3] = rgb
    image.pixels.foreach_set(pixels.ravel())
    image.pack()
    image.update_tag()  # or geometry nodes go on seeing the old pixels


def create(name: str, rgb: Array) -> Any:
    image = bpy.data.images.new(name, rgb.shape[1], rgb.shape[0], float_buffer=True, is_data=True)
    image.use_half_precision = False
    write(image, rgb)
    return image


def read(image: Any) -> Array:
    width, height = image.size
    pixels = np.empty((height, width, image.channels), np.float32)
    image.pixels.foreach_get(pixels.ravel())
    return pixels[..., :3]
