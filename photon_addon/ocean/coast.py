"""The coast's map, kept in the .blend as a packed image and a JSON record."""

import json
import zlib
from dataclasses import asdict
from typing import Any

import bpy
import numpy as np

from ...errors import PhotonError
from ...kernels.grid import Grid
from ...kernels.lod.pyramid import Pyramid
from ...kernels.ocean.coast import LAYERS, Coast
from ...kernels.ocean.survey import Survey, coast_of
from .. import owned
from ..bodies import authoring
from ..capture import bodies, meshes, solids
from ..capture import ocean as capture
from ..display import flow, store
from ..units import as_typed

VERSION = 1
_ROLES = ("TERRAIN", "OBSTACLE", "EXCLUSION")

_loaded: dict[str, Coast] = {}


def grid(scene: Any) -> Grid | None:
    own = scene.photon.ocean
    if own.coast is None or not own.coast_record:
        return None
    record = json.loads(own.coast_record)
    if record["version"] > VERSION:
        raise PhotonError(
            f"The ocean of scene '{scene.name}' is from a newer Photon Water. Update."
        )
    found = record["grid"]
    return Grid(tuple(found["origin"]), found["cell_size"], tuple(found["shape"]))


def load(scene: Any) -> Coast | None:
    own = scene.photon.ocean
    if (found := grid(scene)) is None:
        return None
    if own.coast_record not in _loaded:
        pixels = np.empty((LAYERS, *found.shape, 4), np.float32)
        if len(own.coast.pixels) != pixels.size:
            raise PhotonError(f"The image '{own.coast.name}' is damaged. Delete it.")
        own.coast.pixels.foreach_get(pixels.ravel())
        _loaded.clear()
        _loaded[own.coast_record] = Coast(found, np.concatenate(list(pixels), axis=2))
    return _loaded[own.coast_record]


def update(scene: Any) -> None:
    """Survey the coast again, if it or the sea has changed."""
    own = scene.photon.ocean
    for zone in bodies.present(scene, "EXCLUSION"):
        authoring.check_outline(zone, "zone")
    with meshes.revealed(scene, _ROLES):
        found = solids.by_owner(scene, *_ROLES)
    parts = [solids.joined(found, role) for role in _ROLES]
    survey = Survey(capture.sea(scene), as_typed(own.level), parts[0], parts[1], parts[2])
    survey.resolution = own.coast_resolution
    baked = store.record(scene)["id"] if scene.photon.bake.record else None
    settings = (survey.sea.wind, survey.sea.swell, survey.level, survey.resolution, baked)
    checksum = zlib.crc32(repr([settings, *(zlib.crc32(p.tobytes()) for p in parts)]).encode())
    before = json.loads(own.coast_record or "{}")
    if before.get("checksum") == checksum and bool(before["grid"]) == bool(own.coast):
        return
    if baked:
        water = flow.current(scene)
        survey.rivers = water if isinstance(water, Pyramid) else Pyramid.of(water)
    coast = coast_of(survey)
    owned.release(scene, "ocean.coast")
    if coast:
        rows, columns, _ = (pixels := coast.pixels).shape
        image = bpy.data.images.new("Photon Coast", columns, rows, alpha=True, float_buffer=True)
        owned.as_data(image).pixels.foreach_set(pixels.ravel())
        owned.put(scene, "ocean.coast", image).pack()
    record = {"version": VERSION, "checksum": checksum, "grid": coast and asdict(coast.grid)}
    own.coast_record = json.dumps(record)
