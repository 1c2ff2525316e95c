"""A camera, as the pixels of a buffer. It looks along its own -Z; depth is measured that way."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Array

MAX_PIXELS = 3840 * 2160


@dataclass
class View:
    eye: Array  # (3,) in the world, in metres
    axes: Array  # (3, 3): right, up and backward, as rows
    perspective: bool
    corner: tuple[float, float]  # lower left: in metres, or for a perspective view at depth 1
    pixel: float  # likewise; pixels are square
    shape: tuple[int, int]
    near: float

    @classmethod
    def from_matrices(cls, to_world: Array, projection: Array, width: float, unit: float) -> "View":
        """From OpenGL's projection matrix, in a scene with `unit` metres to its unit."""
        perspective = bool(projection[3, 3] == 0)
        half = 1 / np.diagonal(projection)[:2]
        if perspective:
            middle, near = projection[:2, 2] * half, projection[2, 3] / (projection[2, 2] - 1)
        else:
            middle, near = (
                -projection[:2, 3] * half * unit,
                (projection[2, 3] + 1) / projection[2, 2],
            )
            half = half * unit
        columns = max(int(min(width, (MAX_PIXELS * half[0] / half[1]) ** 0.5, 8192)), 2)
        pixel = 2 * half[0] / columns
        rows = max(int(np.ceil(2 * half[1] / pixel - 1e-3)), 2)
        axes = to_world[:3, :3].T / np.linalg.norm(to_world[:3, :3], axis=0)[:, None]
        x, y = middle - half
        eye = to_world[:3, 3] * unit
        return cls(eye, axes, perspective, (x, y), pixel, (rows, columns), float(near * unit))

    def local(self, world: Array) -> Array:
        """Right, up and depth."""
        return np.asarray((world - self.eye) @ (self.axes.T * (1, 1, -1)))

    def pixel_size(self, depth: Array) -> Array:
        return np.asarray(
            self.pixel * depth if self.perspective else np.full_like(depth, self.pixel)
        )

    def to_pixels(self, local: Array) -> Array:
        """Fractional columns and rows; whole numbers are pixels' centres."""
        flat = local[..., :2] / local[..., 2:] if self.perspective else local[..., :2]
        return np.asarray((flat - np.array(self.corner, local.dtype)) / self.pixel - 0.5)

    def to_world(self, pixels: Array, depth: Array) -> Array:
        flat = (pixels + 0.5) * self.pixel + self.corner
        flat = flat * depth[..., None] if self.perspective else flat
        return np.asarray(np.concatenate([flat, -depth[..., None]], axis=-1) @ self.axes + self.eye)


def sun_axes(toward: Array) -> Array:
    """Right, up and backward, for a view from a sun that lies `toward` this unit vector."""
    right = np.array([-toward[1], toward[0], 0.0])
    size = np.linalg.norm(right)
    right = right / size if size > 1e-4 else np.array([1.0, 0.0, 0.0])
    return np.array([right, np.cross(toward, right), toward])
