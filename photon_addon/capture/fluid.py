"""The fluid, a view of it and the sun, as the worker needs them."""

from typing import Any

import bpy
import numpy as np

from ...errors import PhotonError
from ...kernels.arrays import Array, smoothstep
from ...kernels.live import frame
from ...kernels.screen.inputs import MAX_POINTS, Cloud, Lighting, Request, Sheet, Style, Surface
from ...kernels.screen.view import View
from ..bodies import roles
from ..units import as_typed, metres_per_unit, to_metres
from ..water_types import WATER_TYPES, WaterType
from . import bodies, drops, meshes

# Points with no foam of their own whiten between these speeds, in m/s.
FOAMING_SPEEDS = (1.5, 8.0)

SCALES = {"DRAFT": 0.25, "PREVIEW": 0.5, "FINAL": 1.0}
_LIGHT_PIXELS = 768  # a side, at the final quality
_NO_SUN = np.array([0.0, 0.0, 1.0])


def sources(scene: Any) -> list[Any]:
    spray = scene.photon.live.points
    shaded = spray and spray.name in scene.objects and scene.photon.shading.mode != "POINTS"
    return [*([spray] if shaded else []), *roles.having(scene, "FLUID")]


def water_kind(scene: Any) -> WaterType:
    """The fluid and the light have one type: the first fluid's, or else the first body's."""
    for role in ("FLUID", "RIVER", "LAKE", "SOURCE"):
        for obj in roles.having(scene, role):
            return WATER_TYPES[obj.photon.water_type]
    return WATER_TYPES["CLEAR"]


def look(scene: Any) -> Any:
    """That type's look in this scene."""
    kind = water_kind(scene)
    return next((own for own in scene.photon.looks if WATER_TYPES[own.name] == kind), kind)


def _cloud(scene: Any, owners: list[Any]) -> Cloud:
    clouds, total = [], 0
    for owner, found in drops.points_of(scene, owners):
        if (total := total + len(found.radii)) > MAX_POINTS:
            raise PhotonError(
                f"With '{owner.name}', the fluid passes the limit of {MAX_POINTS:,} points. "
                "Use fewer."
            )
        velocities = (
            np.zeros_like(found.positions) if found.velocities is None else found.velocities
        )
        foam = found.extras.get("foam")
        if foam is None:
            foam = smoothstep(
                *FOAMING_SPEEDS, np.sqrt(np.einsum("ij,ij->i", velocities, velocities))
            )
        clouds.append(Cloud(found.positions, found.radii, velocities, foam, found.extras["seed"]))
    return Cloud.joined(clouds)


def _sheets(scene: Any, owners: list[Any]) -> list[Sheet]:
    depsgraph, found = bpy.context.evaluated_depsgraph_get(), []
    for owner in (obj for obj in owners if obj.type == "MESH" and not obj.particle_systems):
        obj = owner.evaluated_get(depsgraph)
        with meshes.mesh_of(obj) as mesh:
            if mesh.polygons:
                points = to_metres(meshes.vertices(mesh), obj.matrix_world, scene)
                triangles = bodies.require_finite(points, owner)[meshes.triangles(mesh)]
                way = np.array(obj.matrix_world.col[0].xyz.normalized())
                found.append(Sheet(triangles, owner.photon.depth, way * owner.photon.speed))
    return found


def request(scene: Any) -> Request:
    """With no view yet, and no lighting."""
    own, owners, render = scene.photon.shading, sources(scene), scene.render
    style = Style(*map(as_typed, (own.size, own.smoothing, own.noise, own.streak)))
    seconds = scene.frame_current * render.fps_base / render.fps
    return Request(_cloud(scene, owners), _sheets(scene, owners), style, seconds)


def camera_view(scene: Any) -> View:
    if scene.camera is None or scene.camera.type != "CAMERA":
        raise PhotonError(
            f"Scene '{scene.name}' has no camera. Add one, and make it the active one."
        )
    depsgraph, render = bpy.context.evaluated_depsgraph_get(), scene.render
    camera = scene.camera.evaluated_get(depsgraph)
    projection = camera.calc_matrix_camera(
        depsgraph,
        x=render.resolution_x,
        y=render.resolution_y,
        scale_x=render.pixel_aspect_x,
        scale_y=render.pixel_aspect_y,
    )
    to_world = bodies.require_finite(np.array(camera.matrix_world), scene.camera)
    width = render.resolution_x * render.resolution_percentage / 100
    width *= SCALES[scene.photon.shading.render_quality]
    return View.from_matrices(to_world, np.array(projection), width, metres_per_unit(scene))


def sun(scene: Any) -> Any:
    suns = (
        o for o in scene.objects if o.type == "LIGHT" and o.data.type == "SUN" and not o.hide_render
    )
    return scene.photon.shading.sun or max(suns, key=lambda obj: obj.data.energy, default=None)


def toward_sun(scene: Any) -> Array:
    lamp = sun(scene)
    return np.array(lamp.matrix_world.col[2].xyz.normalized()) if lamp else _NO_SUN


def _floor(scene: Any, cloud: Cloud) -> float:
    """The height of whatever lies under the fluid's middle."""
    if not len(cloud.radii):
        return 0.0
    unit, depsgraph = metres_per_unit(scene), bpy.context.evaluated_depsgraph_get()
    lowest = float(cloud.positions[:, 2].min())
    start = np.array([*cloud.positions[:, :2].mean(axis=0), lowest - 2 * cloud.radii.max()]) / unit
    hit, place, *_ = scene.ray_cast(depsgraph, start, (0, 0, -1))
    return float(place.z * unit) if hit and start[2] - place.z < 50 / unit else lowest


def _surfaces(water: frame.Frame, origin: tuple[float, float]) -> list[Surface]:
    found = []
    for slot in (frame.RIPPLES, frame.FLOW):
        patch = water.patch(slot)
        first, second = water.layers(slot)[:, :, : patch.shape[1]].transpose(0, 3, 1, 2)
        values = (first[frame.HEIGHT], second[frame.DEPTH], *first[frame.U : frame.V + 1])
        x, y = np.add(patch.first, origin)
        found.append(Surface((x, y), patch.cell_size, np.array([*values, second[frame.KIND] > 0])))
    return found


def light_pixels(quality: str) -> int:
    return int(_LIGHT_PIXELS * SCALES[quality])


def lighting(scene: Any, cloud: Cloud, view: View, quality: str, shown: Any) -> Lighting:
    """`shown` is the live water's frame and origin, if there is any."""
    return Lighting(
        toward_sun=toward_sun(scene),
        size=light_pixels(quality),
        focus=view.eye - 20 * view.axes[2],
        floor=_floor(scene, cloud),
        tint=tuple(look(scene).tint),
        dispersion=float(scene.photon.shading.dispersion),
        surfaces=_surfaces(*shown[:2]) if shown else [],
    )
