"""The API for the ocean and for what floats."""

import math
from os import PathLike
from pathlib import Path
from typing import Any

import bpy

from ...errors import PhotonError
from .. import ocean_settings, upkeep
from ..bodies import authoring, roles
from ..bodies.authoring import require_choice, require_number
from ..capture import meshes
from ..capture import ocean as capture
from ..floating import capture as floaters
from ..floating import keyframes
from ..live.caching import CacheReport
from ..ocean import commands, control, exporting, staleness
from ..slicing import require_idle
from .arguments import change, chosen_device, current_scene, frame_range, full_path


def make_ocean(
    *,
    level: float = 0.0,
    beaufort: float = 4.0,
    seed: int = 0,
    direction: float = 0.0,
    swell: float = 1.0,
    choppiness: float = 1.0,
    loop: int = 0,
) -> Any:
    """Give the scene an ocean, or change the one it has, and give its object.

    The wind blows toward `direction`, in degrees anticlockwise from +X. The waves repeat after
    `loop` frames, unless that is 0. The scene's camera is made to see as far as the horizon.
    """
    scene, name = current_scene(), "The ocean"
    require_idle()
    values = {
        "level": require_number(name, "level", level, -1e5, 1e5),
        "beaufort": require_number(name, "beaufort", beaufort, 0, 12),
        "seed": int(require_number(name, "seed", seed, 0, 2**31 - 1)),
        "direction": math.radians(require_number(name, "direction", direction, -1e6, 1e6)),
        "swell_amount": require_number(name, "swell", swell, 0, 20),
        "choppiness": require_number(name, "choppiness", choppiness, 0, 2),
        "loop": int(require_number(name, "loop", loop, 0, 100_000)),
    }
    with upkeep.held():
        change(scene, "ocean", **values)
    return commands.add(scene)


def remove_ocean() -> None:
    """Its settings stay, and its cache is deleted."""
    scene = current_scene()
    commands.clear_cache(scene)
    if capture.exists(scene):
        for collection in scene.photon.ocean.water.users_collection:
            collection.objects.unlink(scene.photon.ocean.water)
    upkeep.sync(scene)


def make_exclusion(obj: Any) -> Any:
    """Keep the ocean out of a closed curve's or a mesh's outline, as seen from above."""
    authoring.require_outline(obj, "zone")
    return change(obj, role="EXCLUSION")


def make_explosion(obj: Any, *, frame: int = 10, radius: float = 4.0, strength: float = 1.0) -> Any:
    """At that frame, blow a crater in the ocean where the object is."""
    authoring.require_object(obj, "explosion")
    name = f"Explosion '{obj.name}'"
    values = {
        "frame": int(require_number(name, "frame", frame, -1e6, 1e6)),
        "strength": require_number(name, "strength", strength, 0, 4),
    }
    radius = require_number(name, "radius", radius, 0.01)
    with upkeep.held():
        change(obj, "blast", **values)
    return change(obj, role="EXPLOSION", radius=radius)


def make_floater(
    obj: Any,
    *,
    density: float = 500.0,
    method: str = "forces",
    ballast: float = 0.0,
    hollow: bool = False,
    speed: float | None = None,
    path: Any = None,
    turn: float = 0.0,
    bow: str = "auto",
) -> Any:
    """Make a mesh float on the ocean, a baked river or live water. `density` is in kg/m³.

    With a `path` it follows that curve at `speed`. With only a `speed` it is driven by thrust, and
    turns `turn` degrees a second to port. One whose location is animated keeps that course.
    Otherwise it drifts. `method` is "forces", or "calm" for a plane fit and a spring.
    """
    scene = current_scene()
    authoring.require_object(obj, "floater")
    name, is_animated = f"Floater '{obj.name}'", keyframes.curves(obj, ("location",))
    if path is not None and not (isinstance(path, bpy.types.Object) and path.type == "CURVE"):
        raise PhotonError(f"{name}: its path is not a curve. Pass a curve object.")
    if obj.photon.role != "FLOATER" and not obj.photon.floater.baked and keyframes.has_deltas(obj):
        raise PhotonError(f"{name} has Delta Transforms, which its motion needs. Clear them.")
    drive = "THRUST" if speed is not None else "ANIMATION" if is_animated else "DRIFT"
    values = {
        "density": require_number(name, "density", density, 1, 25_000),
        "method": require_choice(name, "method", method, [m[0] for m in ocean_settings.METHODS]),
        "ballast": require_number(name, "ballast", ballast, 0, 1),
        "hollow": bool(hollow),
        "speed": require_number(name, "speed", 4.0 if speed is None else speed, -100, 100),
        "turn": math.radians(require_number(name, "turn", turn, -180, 180)),
        "bow": require_choice(name, "bow", bow, [item[0] for item in ocean_settings.BOWS]),
        "drive": "PATH" if path else drive,
        "path": path,
    }
    with meshes.revealed(scene, ()):
        floaters.body(scene, obj)
    with upkeep.held():
        change(obj, "floater", **values)
    control.forget_floaters()
    return change(obj, role="FLOATER")


def cache_ocean(start: int, end: int, *, device: str | None = None) -> CacheReport:
    """Cache the ocean's frames, and bake every floater's motion. `simulate` does this too.

    Files that an earlier call finished are kept. If this fails, the last cache stays as it was.
    """
    scene = current_scene()
    return commands.cache(
        scene, *frame_range(scene, start, end), chosen_device(scene, device), True
    )


def bake_motion(start: int, end: int) -> CacheReport:
    """Float every floater on whatever water the scene shows, and keyframe its delta transforms."""
    scene = current_scene()
    return commands.cache(scene, *frame_range(scene, start, end), scene.photon.device, False)


def clear_motion() -> None:
    """Delete those keyframes. Floaters then move while the timeline plays."""
    scene = current_scene()
    require_idle()
    for obj in roles.having(scene, "FLOATER"):
        keyframes.clear(obj)
    control.forget_floaters()
    upkeep.sync(scene)


def ocean_status() -> str:
    """Of this frame: "cached", "not cached", "sea changed", "boats changed" or "camera changed"."""
    scene = current_scene()
    bpy.context.view_layer.update()
    return staleness.status(scene)


def export_ocean(folder: str | PathLike[str], *, frames: int | None = None) -> Path:
    """Write each band's displacement, normal and foam as looping sequences; give their ocean.json.

    The loop is `frames` long: by default the ocean's own Loop, or else 240.
    """
    scene = current_scene()
    job = exporting.begin(scene, full_path(folder), frames)
    job.finish()
    return job.manifest
