"""The water's surface as binary glTF, a node for each tile.

Blender's exporter needs the mesh in a scene, and a world's whole surface never is.
"""

import json
import struct
from typing import Any

import numpy as np

from ..kernels.arrays import Array
from ..kernels.lod import pool, pyramid
from ..kernels.lod.pyramid import TILE, Place, Pyramid
from .targets import Limits

MOST_VERTICES = 2_000_000

_COMPONENTS = {np.dtype("f4"): 5126, np.dtype("u2"): 5123}
_VERTICES, _INDICES = 34962, 34963


class _File:
    def __init__(self) -> None:
        self.data = bytearray()
        self.lists: dict[str, list[Any]] = {
            key: [] for key in ("accessors", "bufferViews", "meshes", "nodes")
        }

    def add(self, key: str, entry: dict[str, Any]) -> int:
        self.lists[key].append(entry)
        return len(self.lists[key]) - 1

    def accessor(self, values: Array, **more: Any) -> int:
        view = {"buffer": 0, "byteOffset": len(self.data), "byteLength": values.nbytes}
        view["target"] = _VERTICES if values.ndim > 1 else _INDICES
        self.data += values.tobytes() + bytes(-values.nbytes % 4)
        entry = {
            "bufferView": self.add("bufferViews", view),
            "componentType": _COMPONENTS[values.dtype],
            "count": len(values),
            "type": f"VEC{values.shape[1]}" if values.ndim > 1 else "SCALAR",
        }
        return self.add("accessors", {**entry, **more})

    def packed(self) -> bytes:
        look = {
            "baseColorFactor": [0.05, 0.25, 0.35, 1],
            "metallicFactor": 0,
            "roughnessFactor": 0.1,
        }
        described = {
            "asset": {"version": "2.0", "generator": "Photon Water"},
            "scene": 0,
            "scenes": [{"nodes": list(range(len(self.lists["nodes"])))}],
            "materials": [{"name": "Water", "pbrMetallicRoughness": look}],
            "buffers": [{"byteLength": len(self.data)}],
            **self.lists,
        }
        text = json.dumps(described).encode()
        chunks = ((text + b" " * (-len(text) % 4), b"JSON"), (self.data, b"BIN\0"))
        body = b"".join(struct.pack("<I", len(data)) + kind + data for data, kind in chunks)
        return b"glTF" + struct.pack("<II", 2, 12 + len(body)) + body


def _add_tile(file: _File, tiles: Pyramid, place: Place, size: Array, speed: float | None) -> None:
    """glTF's X is east, its Y up and its Z south; its V runs south too."""
    values, cell = pool.vertices(tiles, place), tiles.grid_of(place[0]).cell_size
    drawn, side = values[..., pyramid.MATERIAL] > 0, TILE + 1
    y, x = np.nonzero(drawn[:-1, :-1] & drawn[1:, :-1] & drawn[:-1, 1:] & drawn[1:, 1:])
    if not len(y):
        return
    corners = (y * side + x)[:, None] + np.array([0, 1, side + 1, 0, side + 1, side])
    used, indices = np.unique(corners, return_inverse=True)
    rise_north, rise_east = (s.flat[used] for s in np.gradient(values[..., pyramid.HEIGHT], cell))
    values, (north, east) = (
        values.reshape(side * side, -1)[used],
        np.multiply(np.divmod(used, side), cell),
    )
    corner = np.array(place[1:]) * TILE * cell + (0 if place[0] else cell / 2)

    points = np.column_stack([east, values[:, pyramid.HEIGHT], -north]).astype("f4")
    normals = np.column_stack([-rise_east, np.ones(len(used)), rise_north])
    uv = np.column_stack([(east + corner[0]) / size[0], 1 - (north + corner[1]) / size[1]])
    flow = values[:, : pyramid.FOAM] * (1, -1)
    attributes = {
        "POSITION": file.accessor(points, min=points.min(0).tolist(), max=points.max(0).tolist()),
        "NORMAL": file.accessor((normals / np.linalg.norm(normals, axis=1)[:, None]).astype("f4")),
        "TEXCOORD_0": file.accessor(uv.astype("f4")),
    }
    if speed:
        color = np.column_stack([0.5 + flow / (2 * speed), values[:, pyramid.FOAM].clip(0, 1)])
        attributes["COLOR_0"] = file.accessor(color.astype("f4"))
    else:
        attributes["TEXCOORD_1"] = file.accessor(flow.astype("f4"))
        attributes["TEXCOORD_2"] = file.accessor(values[:, [pyramid.FOAM, pyramid.DEPTH]])
    primitive = {
        "attributes": attributes,
        "indices": file.accessor(indices.ravel().astype("u2")),
        "material": 0,
    }
    west, south = tiles.grid.to_world(corner).tolist()
    node = {"name": f"water_{place[1]}_{place[2]}", "translation": [west, 0, -south]}
    file.add("nodes", {**node, "mesh": file.add("meshes", {"primitives": [primitive]})})


def water_mesh(tiles: Pyramid, limits: Limits, size: Array, in_color: bool) -> bytes:
    """At the finest level that is small enough. `size` is the whole-area maps', in metres."""
    level, file = next(n for n in range(99) if limits.drawn_cells <= MOST_VERTICES * 4**n), _File()
    for place in sorted(place for place in tiles.places if place[0] == level):
        _add_tile(file, tiles, place, size, limits.speed if in_color else None)
    return file.packed()
