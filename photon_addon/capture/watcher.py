"""Following the objects that live water touches. Each is read again only if it changes."""

import zlib
from collections.abc import Iterator
from typing import Any

import bpy
import numpy as np

from ...errors import PhotonError
from ...kernels.arrays import Array
from ...kernels.live.inputs import Changes, Solid
from ..bodies import roles
from ..units import to_metres
from . import bodies, drops, meshes
from .scene import MAX_TRIANGLES

ROLES = ("TERRAIN", "OBSTACLE", "WAKE")

_Part = tuple[Array, Array]  # vertices and triangles


def _read(scene: Any, owner: Any, mesh: Any, matrix: Any) -> _Part:
    points = bodies.require_finite(to_metres(meshes.vertices(mesh), matrix, scene), owner)
    return points, meshes.triangles(mesh)


def _joined(owner: Any, role: str, parts: list[_Part]) -> Solid:
    if len(parts) == 1:
        return Solid(role, *parts[0], owner.photon.wake)
    starts = np.cumsum([0, *(len(points) for points, _ in parts)], dtype=np.int32)
    triangles = [corners + start for (_, corners), start in zip(parts, starts, strict=False)]
    vertices = np.concatenate([points for points, _ in parts])
    return Solid(role, vertices, np.concatenate(triangles), owner.photon.wake)


def _checksum(solid: Solid) -> int:
    described = zlib.crc32(repr((solid.role, solid.strength)).encode())
    return zlib.crc32(solid.triangles, zlib.crc32(solid.vertices, described))  # type: ignore[arg-type]


class Watcher:
    """Holds only names, as undo replaces Python's references to objects."""

    def __init__(self) -> None:
        self.checksum = 0  # of the scene as `changes` last saw it
        self._checksums: dict[str, dict[str, int]] = {}  # by owner and role
        self._sources: dict[str, set[str]] = {}  # what each instancer copies
        self._roles: dict[str, str] = {}
        self._touched: set[str] = set()
        self._recount = True

    def notice(self, depsgraph: Any) -> set[str]:
        """Call this from the handlers that follow an evaluation. Gives the objects' names."""
        names = set()
        for update in depsgraph.updates:
            if isinstance(update.id, bpy.types.Object):
                names.add(update.id.name_full)
            elif isinstance(update.id, bpy.types.Scene | bpy.types.Collection):
                self._recount = True
        self._touched |= names
        return names

    def forget(self) -> None:
        """Everything may have changed."""
        self._recount, self._roles = True, {}

    def changes(self, scene: Any, seconds: float) -> Changes:
        centre = scene.photon.ripples.centre
        found = Changes(seconds, dict(self._solids(scene)), openings=bodies.openings(scene))
        if centre:
            x, y, _ = bodies.require_finite(
                to_metres(np.zeros(3), centre.matrix_world, scene), centre
            )
            found.ripple_centre = (float(x), float(y))
            found.drops = drops.drops(scene)
        for opening in found.openings:
            if not np.isfinite([*opening.centre, opening.radius, opening.discharge]).all():
                raise PhotonError(f"'{opening.name}' is not at a finite place. Move it.")
        solids = sorted(one for own in self._checksums.values() for one in own.values())
        places = [(*one.centre.tolist(), one.radius, one.discharge) for one in found.openings]
        points = [zlib.crc32(one.positions.tobytes()) for one in found.drops.values()]
        state = (solids, sorted(places), sorted(points), found.ripple_centre)
        self.checksum = zlib.crc32(repr(state).encode())
        return found

    def _solids(self, scene: Any) -> Iterator[tuple[str, Solid | None]]:
        objects = bpy.context.view_layer.objects
        touched, self._touched = self._touched, set()
        if objects.active and objects.active.mode == "SCULPT":
            touched.add(objects.active.name_full)
        recast: set[str] = set()  # new, gone, or with another role
        if self._recount:
            role_of = roles.resolver(scene)
            before, self._roles = self._roles, {o.name_full: role_of(o) for o in objects if o}
            names = before.keys() | self._roles.keys() | self._checksums.keys()
            recast = {name for name in names if before.get(name) != self._roles.get(name)}
            recast |= self._checksums.keys() - self._roles.keys()
            self._recount = False
        touched |= {name for name, sources in self._sources.items() if sources & (touched | recast)}
        wanted = {n for n in touched if n in self._checksums or self._roles.get(n) in ROLES}
        wanted |= recast
        if not wanted:
            return

        present = {obj.name_full: obj for obj in objects if obj}
        # Going through every instance in the scene is slow, so plain meshes are read directly.
        plain = not recast and all(
            name in present and present[name].type == "MESH" and name not in self._sources
            for name in wanted
        )
        parts = (
            self._direct(scene, [present[n] for n in wanted]) if plain else self._all(scene, wanted)
        )
        for name in sorted(wanted):
            if name in present and not plain and not present[name].visible_get():
                continue  # it cannot be read, so it is taken to be unchanged
            solids = {
                role: _joined(present[name], role, own) for role, own in parts.get(name, {}).items()
            }
            before_sums = self._checksums.pop(name, {})
            sums = {role: _checksum(solid) for role, solid in solids.items()}
            if sums:
                self._checksums[name] = sums
            for role in before_sums.keys() | sums.keys():
                if before_sums.get(role) != sums.get(role):
                    yield f"{role} {name}", solids.get(role)

    def _direct(self, scene: Any, objects: list[Any]) -> dict[str, dict[str, list[_Part]]]:
        depsgraph, found = bpy.context.evaluated_depsgraph_get(), {}
        for obj in objects:
            evaluated = obj.evaluated_get(depsgraph)
            with meshes.mesh_of(evaluated) as mesh:
                if mesh.polygons:
                    part = _read(scene, obj, mesh, evaluated.matrix_world)
                    found[obj.name_full] = {self._roles[obj.name_full]: [part]}
        return found

    def _all(self, scene: Any, wanted: set[str]) -> dict[str, dict[str, list[_Part]]]:
        found: dict[str, dict[str, list[_Part]]] = {}
        total = 0
        for piece in meshes.pieces(scene, ROLES):
            owner, name = piece.owner, piece.owner.name_full
            # A wake maker's particles are taken as points, whatever they are drawn as.
            is_particle = piece.is_instance and piece.role == "WAKE" and owner.particle_systems
            if name not in wanted or is_particle or not piece.mesh.polygons:
                continue
            if piece.is_instance:
                self._sources.setdefault(name, set()).add(piece.source.name_full)
            part = _read(scene, owner, piece.mesh, piece.matrix)
            found.setdefault(name, {}).setdefault(piece.role, []).append(part)
            if (total := total + len(part[1])) > MAX_TRIANGLES:
                raise PhotonError(
                    f"With '{owner.name}', terrain and obstacles pass the limit of "
                    f"{MAX_TRIANGLES:,} triangles. Mark simpler meshes."
                )
        return found
