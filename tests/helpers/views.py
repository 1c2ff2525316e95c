"""Cameras and clouds for the screen-space fluid."""

import numpy as np

from photon_water.kernels.screen import layout
from photon_water.kernels.screen.fluid import Renderer, layers
from photon_water.kernels.screen.inputs import Cloud, Request, Style
from photon_water.kernels.screen.view import View

# At the origin, looking north.
AXES = np.array([(1.0, 0, 0), (0, 0, 1), (0, -1, 0)])


def view(perspective=True, shape=(200, 240), width=3.0, shift=(0, 0)):
    """It is `width` across at a depth of 5."""
    pixel = width / shape[1] / (5 if perspective else 1)
    x, y = (np.array(shift) - np.array(shape[::-1]) / 2) * pixel
    return View(np.zeros(3), AXES, perspective, (x, y), pixel, shape, 0.1)


def cloud(positions, radius, velocity=(0, 0, 0), foam=0.0):
    positions = np.reshape(positions, (-1, 3)).astype(float)
    ones, seeds = np.ones(len(positions)), np.random.default_rng(0).random(len(positions))
    return Cloud.joined(
        [Cloud(positions, radius * ones, np.outer(ones, velocity), foam * ones, seeds)]
    )


def lattice(low, high, spacing):
    axes = (np.arange(a, b + spacing / 2, spacing) for a, b in zip(low, high, strict=True))
    return np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 3)


def draw(points, camera, sheets=(), renderer=None, seconds=0.0, **style):
    """Named arrays over the whole view."""
    renderer, request = (
        renderer or Renderer(),
        Request(points, list(sheets), Style(**style), seconds),
    )
    found = layers(renderer.draw(request, camera, lambda shape: np.zeros(shape, np.float32)))
    (x, y), (rows, columns) = renderer.corner, camera.shape
    whole = np.zeros((3, rows + 16, columns + 16, 4))
    whole[:, y : y + found.shape[1], x : x + found.shape[2]] = found
    position, normal, velocity, rest = whole[:, :rows, :columns].transpose(3, 1, 2, 0)
    named = {
        name: rest[..., getattr(layout, name.upper())] for name in ("thickness", "white", "cover")
    }
    return {"position": position, "normal": normal, "velocity": velocity, **named}
