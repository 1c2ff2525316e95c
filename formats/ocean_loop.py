"""The ocean's export: a looping sequence of each band. docs/export-format.md describes it."""

import contextlib
import functools
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ..kernels.arrays import Array
from ..kernels.ocean import layout
from . import exr
from .publishing import Format, publishing

MANIFEST = "ocean.json"
_MAPS = ("displacement", "normal", "foam")
_NUMBER = "####"


def _files_of(manifest: dict[str, Any]) -> Iterator[str]:
    for band in manifest["bands"]:
        for name in band["files"].values():
            yield from (
                name.replace(_NUMBER, f"{n:04d}") for n in range(min(manifest["frames"], 10**4))
            )


_FORMAT = Format("photon-water-ocean", 1, MANIFEST, "loop", _files_of)


def _maps(waves: Array, band: int) -> Iterator[Array]:
    shape = layout.layer_of(waves, band, layout.SHAPE)[
        ..., [layout.EAST, layout.NORTH, layout.HEIGHT]
    ]
    shade = layout.layer_of(waves, band, layout.SHADE)
    for axis in range(2):  # from the spline's coefficients to its values
        shape = (np.roll(shape, 1, axis) + 4 * shape + np.roll(shape, -1, axis)) / 6
    yield shape
    normal = np.dstack([-shade[..., : layout.SLOPE_Y + 1], np.ones(shade.shape[:2], np.float32)])
    yield normal / np.linalg.norm(normal, axis=2, keepdims=True)
    yield shade[..., layout.FOAM :]


@contextlib.contextmanager
def export(folder: Path, frames: int, seconds: float) -> Iterator[Callable[[int, Array], None]]:
    """Gives a function to call with each frame's number, from 0, and its waves."""
    with publishing(folder, _FORMAT) as out:
        manifest = out.manifest
        bands: list[dict[str, Any]] = [
            {
                "size": tile,
                "wavelengths": [layout.EDGES[band + 1], layout.EDGES[band]],
                "files": {name: f"{out.files}/{name}_{band}_{_NUMBER}.exr" for name in _MAPS},
            }
            for band, tile in enumerate(layout.TILES)
        ]
        manifest |= {"frames": frames, "seconds_a_frame": seconds, "resolution": layout.SIZE}
        manifest |= {"foam_threshold": layout.FOAM_SHOWS, "bands": bands}

        def write(number: int, waves: Array) -> None:
            manifest["wave_height"] = float(waves[0, layout.ABOUT, 1])
            for band, entry in enumerate(bands):
                entry["slope_variance"] = float(waves[0, layout.VARIANCES, band])
                for name, pixels in zip(_MAPS, _maps(waves, band), strict=True):
                    image = functools.partial(exr.write, pixels=pixels, precision="half")
                    out.add(f"{name}_{band}_{number:04d}.exr", image)

        yield write
