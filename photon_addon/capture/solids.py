"""Everything of one role as triangles in the world, in metres."""

from typing import Any

import numpy as np

from ...errors import PhotonError
from ...kernels.arrays import Array
from ..units import to_metres
from . import bodies, meshes
from .scene import MAX_TRIANGLES


def by_owner(scene: Any, *wanted: str) -> dict[tuple[str, Any], Array]:
    """(n, 3, 3) for each role and object. Copies on an object's particles are left out."""
    parts: dict[tuple[str, Any], list[Array]] = {}
    total = 0
    for piece in meshes.pieces(scene, wanted):
        owner = piece.owner
        is_particle = piece.is_instance and piece.role == "WAKE" and owner.particle_systems
        if piece.mesh.polygons and not is_particle:
            if (total := total + len(piece.mesh.loop_triangles)) > MAX_TRIANGLES:
                raise PhotonError(
                    f"With '{owner.name}', the objects in the sea pass the limit of "
                    f"{MAX_TRIANGLES:,} triangles. Mark simpler meshes."
                )
            points = to_metres(meshes.vertices(piece.mesh), piece.matrix, scene)
            triangles = bodies.require_finite(points, owner)[meshes.triangles(piece.mesh)]
            parts.setdefault((piece.role, owner), []).append(triangles)
    ordered = sorted(parts, key=lambda key: (key[0], key[1].name_full))
    return {key: np.concatenate(parts[key]) for key in ordered}


def joined(found: dict[tuple[str, Any], Array], *wanted: str) -> Array:
    own = (triangles for (role, _), triangles in found.items() if role in wanted)
    return np.concatenate([np.zeros((0, 3, 3)), *own])
