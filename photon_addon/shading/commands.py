"""What the API and the buttons do to the water's look, and keeping it in step."""

import contextlib
from typing import Any

import bpy
import numpy as np

from ...errors import PhotonError
from ...kernels.screen.layout import TILE_BRIGHTEST
from .. import compat, owned
from ..bodies import roles
from ..display import material
from ..nodes import find_ours
from ..slicing import require_free
from ..units import metres_per_unit
from . import fluid, light, link, preview, underwater
from .view_cache import ViewCaching

_VISIBILITY = 80.0  # m that the underwater volume is drawn to
_UNLIT = ("RIVER", "LAKE", "FLUID", "MODIFIER")


def _ensure_tile(scene: Any) -> None:
    """Eight bits hold it well enough, and keep the file small."""
    wanted, old = bool(scene.photon.shading.dispersion), find_ours(bpy.data.images, light.TILE)
    if old and bool(old.get("photon_dispersion")) == wanted:
        return
    preview.state.job = None
    job = link.submit(scene, "caustics", float(wanted))
    while not job.finished:
        link.worker.poll(job, 1.0)
    pixels = np.ones((*job.result.shape[:2], 4), np.float32)
    pixels[..., :3] = np.sqrt(np.minimum(job.result / TILE_BRIGHTEST, 1))
    if old:
        bpy.data.images.remove(old)
    image = bpy.data.images.new(light.TILE, pixels.shape[1], pixels.shape[0], is_data=True)
    image.pixels.foreach_set(pixels.ravel())
    image.pack()
    image["photon_water"], image["photon_dispersion"] = light.TILE, wanted


def sync(scene: Any, previews: bool = True) -> None:
    if light.is_used(scene):
        try:
            _ensure_tile(scene)
        except PhotonError as error:
            preview.state.problem = str(error)
    if scene.photon.shading.underwater:
        material.upgrade()
    underwater.sync(scene)
    fluid.sync(scene, previews)
    if not preview.is_wanted(scene):
        for kind in ("fluid", "light"):
            owned.release(scene, f"shading.{kind}_preview")
    with contextlib.suppress(PhotonError):  # the bake cannot be read, and its panel says why
        light.sync(scene, previews)


def lit_by_default(scene: Any) -> list[Any]:
    role_of = roles.resolver(scene)
    return [obj for obj in scene.objects if role_of(obj) in (*roles.SOLID, "WAKE")]


def _materials(objects: list[Any]) -> list[Any]:
    """An object with none is given one."""
    found = []
    for obj in (
        obj for obj in objects if "photon_water" not in obj and obj.photon.role not in _UNLIT
    ):
        if hasattr(obj.data, "materials") and not obj.material_slots and not obj.data.library:
            obj.data.materials.append(bpy.data.materials.new(obj.name))
        found += [slot.material for slot in obj.material_slots if slot.material]
    return [one for one in dict.fromkeys(found) if not one.library]


def add_light(scene: Any, objects: list[Any] | None) -> list[Any]:
    _ensure_tile(scene)
    chosen = lit_by_default(scene) if objects is None else objects
    changed = [one for one in _materials(chosen) if light.add_to(one)]
    if not changed:
        raise PhotonError(
            "No material here has a Principled or Diffuse shader that can be edited. Select the "
            "objects that the water lights, or mark them as terrain or obstacles."
        )
    return changed


def set_up_eevee(scene: Any) -> None:
    eevee = scene.eevee
    scene.render.engine, eevee.use_raytracing = compat.EEVEE, compat.can_ray_trace()
    eevee.ray_tracing_method = "SCREEN"
    eevee.ray_tracing_options.resolution_scale = "1"
    # White water is a rough metal, which would be grainy if it were traced.
    eevee.ray_tracing_options.trace_max_roughness = 0.4
    eevee.use_fast_gi = False
    # Small tiles keep the waterline sharp, and a short range keeps light shafts so.
    eevee.volumetric_tile_size, eevee.use_volume_custom_range = "4", True
    eevee.volumetric_start = scene.camera.data.clip_start if scene.camera else 0.1
    eevee.volumetric_end = _VISIBILITY / metres_per_unit(scene)
    scene.render.use_motion_blur = True


def begin_caching(scene: Any, start: int, end: int) -> ViewCaching:
    require_free(scene)
    return ViewCaching(scene, start, end)
