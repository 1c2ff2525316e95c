"""The tile export. docs/export-format.md describes it.

Images go into a new folder, and then manifest.json is replaced in one step. Whatever interrupts an
export, the manifest names a complete set of images.
"""

import contextlib
import json
import re
import secrets
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import PhotonError
from ..kernels.arrays import Array, length
from ..kernels.maps import WaterMaps
from . import exr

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
_OUR_FILE = re.compile(r"maps-[0-9a-f]{8}/[a-z0-9_]+\.exr")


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


def _earlier_files(manifest: Path) -> list[Path]:
    """The images of the export already there. Refuses to replace anything else."""
    if not manifest.exists():
        return []
    try:
        earlier = json.loads(manifest.read_text(encoding="utf-8"))
        ours = earlier["format"] == FORMAT and earlier["version"] <= VERSION
        entries = [earlier["whole_area"], *earlier["tiles"]]
        names = [name for entry in entries for name in entry["files"].values()]
        files = [manifest.parent / name for name in names if _OUR_FILE.fullmatch(name)]
    except (ValueError, KeyError, TypeError, AttributeError):
        ours = False
    if not ours:
        raise PhotonError(
            f"'{manifest}' is damaged, or was not written by this version of Photon Water, so it "
            "is left alone. Export to another folder, or remove it."
        )
    return files


def export(maps: WaterMaps, materials: dict[int, str], folder: Path, target: str) -> Path:
    if target not in TARGETS:
        raise PhotonError(
            f"There is no export target '{target}'. Use one of: {', '.join(TARGETS)}."
        )
    grid, wet = maps.grid, maps.depth > 0
    path, images = folder / "manifest.json", folder / f"maps-{secrets.token_hex(4)}"
    try:
        earlier = _earlier_files(path)
        images.mkdir(parents=True)
        try:
            manifest = {
                "format": FORMAT,
                "version": VERSION,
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
            (images / path.name).write_text(json.dumps(manifest, indent=1), encoding="utf-8")
            (images / path.name).replace(path)
        except BaseException:
            shutil.rmtree(images, ignore_errors=True)
            raise
    except OSError as error:
        raise PhotonError(
            f"Cannot export to '{folder}': {error.strerror or error}. Any earlier export is "
            "unchanged. Free some space, or choose another folder."
        ) from error

    # The export is complete by now. A file that is locked, or a folder that someone has added to,
    # simply stays.
    for file in earlier:
        with contextlib.suppress(OSError):
            file.unlink()
    for old in {file.parent for file in earlier}:
        with contextlib.suppress(OSError):
            old.rmdir()
    return path
