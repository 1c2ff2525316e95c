"""The tile export. docs/export-format.md describes it."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import PhotonError
from ..kernels.arrays import Array, length
from ..kernels.maps import WaterMaps
from . import exr
from .publishing import Format, publishing

FORMAT = "photon-water-tiles"
VERSION = 1
TILE = 128
BORDER = 1
TARGETS = ("generic",)

_CHANNELS = {
    "flow": {"R": "velocity_x", "G": "velocity_y", "B": "foam"},
    "surface": {"R": "height", "G": "depth", "B": "shore_distance"},
    "material": {"R": "material_id", "G": "turbulence"},
}


def _layers(maps: WaterMaps) -> Iterator[tuple[str, Array]]:
    yield "flow", np.dstack([maps.velocity, maps.foam])
    yield "surface", np.dstack([maps.height, maps.depth, maps.shore])
    yield "material", np.dstack([maps.material.astype(np.float32), maps.turbulence])


def _write_images(maps: WaterMaps, folder: Path) -> dict[str, Any]:
    grid = maps.grid
    rows, columns = (-(-extent // TILE) for extent in grid.shape)
    padding = [
        (BORDER, count * TILE - extent + BORDER)
        for count, extent in zip((rows, columns), grid.shape, strict=True)
    ]

    def cut(padded: Array, x: int, y: int) -> Array:
        side = TILE + 2 * BORDER
        return padded[y * TILE : y * TILE + side, x * TILE : x * TILE + side]

    covered = np.pad(maps.material > 0, padding)
    tiles: list[dict[str, Any]] = [
        {
            "x": x,
            "y": y,
            "origin": grid.to_world(np.array([x, y]) * TILE * grid.cell_size).tolist(),
            "files": {},
        }
        for y in range(rows)
        for x in range(columns)
        if cut(covered, x, y).any()
    ]
    whole = {}
    for layer, pixels in _layers(maps):
        whole[layer] = f"{folder.name}/{layer}.exr"
        exr.write(folder.parent / whole[layer], pixels)
        padded = np.pad(pixels, [*padding, (0, 0)], mode="edge")
        for tile in tiles:
            name = tile["files"][layer] = f"{folder.name}/{layer}_{tile['x']}_{tile['y']}.exr"
            exr.write(folder.parent / name, cut(padded, tile["x"], tile["y"]))
    return {"whole_area": {"files": whole}, "tiles": tiles}


def _files_of(manifest: dict[str, Any]) -> list[str]:
    entries = [manifest["whole_area"], *manifest["tiles"]]
    return [name for entry in entries for name in entry["files"].values()]


_FORMAT = Format(FORMAT, VERSION, "manifest.json", "maps", _files_of)


def export(maps: WaterMaps, materials: dict[int, str], folder: Path, target: str) -> Path:
    if target not in TARGETS:
        raise PhotonError(
            f"There is no export target '{target}'. Use one of: {', '.join(TARGETS)}."
        )
    grid, wet = maps.grid, maps.depth > 0
    with publishing(folder, _FORMAT) as (images, manifest):
        manifest |= {
            "target": target,
            "origin": list(grid.origin),
            "cell_size": grid.cell_size,
            "width": grid.shape[1],
            "height": grid.shape[0],
            "tile_size": TILE,
            "border": BORDER,
            "max_speed": float(length(maps.velocity).max()),
            "height_range": [float(maps.height[wet].min()), float(maps.height[wet].max())],
            "layers": _CHANNELS,
            "materials": {str(number): name for number, name in materials.items()},
            **_write_images(maps, images),
        }
    return folder / _FORMAT.manifest
