"""What scripts call. The panels and the `photon` command call the same.

Everything acts on the current scene. Lengths and positions are in metres, whatever the scene's
unit. Every refusal is a PhotonError.
"""

import math
from collections.abc import Iterable
from os import PathLike
from pathlib import Path
from typing import Any

import bpy
import numpy as np
from numpy.typing import ArrayLike

from . import photon_addon
from .errors import PhotonError
from .formats import esri_ascii, tiles
from .kernels import stroke
from .kernels.live.frame import Particles
from .kernels.maps import Report, Sample
from .kernels.shallow.openings import SIDES
from .photon_addon import compat, owned, settings, upkeep
from .photon_addon.baking import Bake
from .photon_addon.bodies import authoring, shapes
from .photon_addon.bodies.authoring import require_choice, require_number
from .photon_addon.capture import fingerprint
from .photon_addon.display import flow, store
from .photon_addon.live import commands, shown
from .photon_addon.live.caching import MAX_FRAMES, CacheReport
from .photon_addon.shading import commands as shading
from .photon_addon.shading import light, view_cache
from .photon_addon.shading.fluid_nodes import FIRST_FRAME, LAST_FRAME
from .photon_addon.water_types import WATER_TYPES

__all__ = [
    "CacheReport",
    "Particles",
    "PhotonError",
    "Report",
    "Sample",
    "add_light",
    "bake",
    "cache_view",
    "clear_bake",
    "clear_cache",
    "clear_view",
    "draw_river",
    "export_tiles",
    "import_terrain",
    "is_stale",
    "make_domain",
    "make_drain",
    "make_flow_modifier",
    "make_fluid",
    "make_lake",
    "make_obstacle",
    "make_ripples",
    "make_river",
    "make_source",
    "make_terrain",
    "make_wake",
    "particles",
    "play",
    "remove_light",
    "sample",
    "set_up_eevee",
    "simulate",
    "stop",
    "unmark",
    "update",
    "view_status",
]


def _scene() -> Any:
    photon_addon.register()
    return bpy.context.scene


def _set(target: Any, group: str = "", **values: Any) -> Any:
    scene = _scene()
    with upkeep.held():
        for name, value in values.items():
            setattr(getattr(target.photon, group) if group else target.photon, name, value)
    upkeep.sync(scene)
    return target


def _path(path: str | PathLike[str]) -> Path:
    if str(path).startswith("//") and not bpy.data.filepath:
        raise PhotonError(
            f"'{path}' is relative to a file that is not saved yet. Save it, or give a full path."
        )
    return Path(bpy.path.abspath(str(path)))


def _points(values: ArrayLike, columns: int, what: str) -> Any:
    try:
        points = np.atleast_2d(np.asarray(values, dtype=np.float64))
    except (TypeError, ValueError):
        points = np.zeros((1, 1))
    points = points.reshape(0, columns) if points.size == 0 else points
    if points.ndim != 2 or points.shape[1] != columns or not np.isfinite(points).all():
        raise PhotonError(f"{what} needs finite points. Give an array of shape (n, {columns}).")
    return points


def import_terrain(
    path: str | PathLike[str],
    *,
    cell_size: float | None = None,
    height_range: tuple[float, float] | None = None,
) -> Any:
    """Add an ESRI ASCII grid as terrain, its south-west corner at the origin.

    `cell_size` overrides the file's spacing. `height_range` maps its lowest and highest heights
    onto those two; otherwise heights are as in the file.
    """
    _scene()
    file = _path(path)
    heightmap = esri_ascii.read(file)
    if not heightmap.whole_squares.any():
        raise PhotonError(f"'{file}' has no ground: it is all no-data. Check its NODATA_value.")
    if cell_size is not None:
        size = require_number(f"'{file}'", "cell_size", cell_size, 1e-6)
        heightmap.spacing = (size, size)
    if height_range is not None:
        low, high = _points(height_range, 2, "height_range")[0]
        above = heightmap.heights - np.nanmin(heightmap.heights)
        heightmap.heights = low + above * (high - low) / (np.nanmax(above) or 1.0)
    return make_terrain(shapes.add_terrain(file.stem, heightmap))


def make_terrain(obj: Any) -> Any:
    """Mark an object, with its instances, or a collection as the ground."""
    authoring.require_solid(obj, "terrain")
    return _set(obj, role="TERRAIN")


def make_obstacle(obj: Any) -> Any:
    """Mark an object, with its instances, or a collection as standing in the water's way."""
    authoring.require_solid(obj, "obstacle")
    return _set(obj, role="OBSTACLE")


def make_river(
    curve: Any,
    *,
    width: float = 8.0,
    depth: float = 1.0,
    discharge: float | None = None,
    carve: bool = True,
    reverse: bool = False,
    water_type: str = "clear",
    spread: float = 1.0,
) -> Any:
    """Make a curve the surface of a river that flows from its first point to its last.

    `discharge` is in m³/s; by default, what flows at about 1 m/s. A point's radius scales the
    width there, and each quarter turn of its tilt doubles the depth.
    """
    authoring.require_line(curve, "River")
    name = f"River '{curve.name}'"
    width, depth = (
        require_number(name, "width", width, 0.01),
        require_number(name, "depth", depth, 0.02),
    )
    return _set(
        curve,
        role="RIVER",
        width=width,
        depth=depth,
        discharge=require_number(
            name, "discharge", 0.625 * width * depth if discharge is None else discharge, 0
        ),
        carve=carve,
        reverse=reverse,
        water_type=require_choice(name, "water type", water_type, list(WATER_TYPES)),
        spread=require_number(name, "spread", spread, 0, 10),
        unit_radius=authoring.unit_radius(curve),
    )


def draw_river(
    points: ArrayLike,
    *,
    name: str = "River",
    width: float = 8.0,
    depth: float = 1.0,
    ends_on_water: tuple[bool, bool] = (False, False),
    **river: Any,
) -> Any:
    """Add a river from (n, 3) points on the ground. It sinks into it a little and never climbs.

    An end that lies on other water takes its level. Other keywords go to `make_river`.
    """
    _scene()
    line = _points(points, 3, "A drawn river")
    if len(line) < 2 or np.ptp(line[:, :2], axis=0).max() < 1e-3:
        raise PhotonError(f"River '{name}' has no length. Draw a longer stroke.")
    width, depth = (
        require_number(name, "width", width, 0.01),
        require_number(name, "depth", depth, 0.02),
    )
    curve = shapes.add_curve(name, stroke.river_points(line, width, depth, ends_on_water))
    try:
        return make_river(curve, width=width, depth=depth, **river)
    except BaseException:
        bpy.data.curves.remove(curve.data)
        raise


def make_lake(
    obj: Any, *, water_type: str = "clear", carve: bool = False, depth: float = 2.0
) -> Any:
    """Make a closed curve or a mesh the surface of a lake. `depth` is that of the carved bed."""
    authoring.require_outline(obj)
    name = f"Lake '{obj.name}'"
    return _set(
        obj,
        role="LAKE",
        water_type=require_choice(name, "water type", water_type, list(WATER_TYPES)),
        carve=carve,
        depth=require_number(name, "depth", depth, 0.02),
    )


def _make_opening(obj: Any, role: str, discharge: float, radius: float) -> Any:
    authoring.require_object(obj, role.lower())
    name = f"{role.title()} '{obj.name}'"
    return _set(
        obj,
        role=role,
        discharge=require_number(name, "discharge", discharge, 0),
        radius=require_number(name, "radius", radius, 0.01),
    )


def make_source(
    obj: Any, *, discharge: float = 5.0, radius: float = 2.0, water_type: str = "clear"
) -> Any:
    """Add `discharge` m³/s here. For a bake at the drawn level it must be in a river or a lake."""
    kind = require_choice("Source", "water type", water_type, list(WATER_TYPES))
    return _set(_make_opening(obj, "SOURCE", discharge, radius), water_type=kind)


def make_drain(obj: Any, *, discharge: float = 5.0, radius: float = 2.0) -> Any:
    """Let water out here. Live water loses up to `discharge` m³/s.

    In a bake at the drawn level, outlets share the inflow in proportion to their discharges.
    """
    return _make_opening(obj, "DRAIN", discharge, radius)


def make_flow_modifier(
    obj: Any,
    *,
    kind: str = "direction",
    radius: float = 5.0,
    strength: float = 1.0,
    softness: float = 0.6,
    factor: float = 2.0,
    speed: float | None = None,
) -> Any:
    """Change the baked flow near an object, with no new solve.

    "direction" turns it along the object's Z axis (X if that is upright), "speed" multiplies it by
    `factor`, "vortex" swirls it anticlockwise at `speed` (1 m/s by default), and "guide" turns it
    along a curve. For direction and guide, `speed` is the least that the water is left with.
    """
    authoring.require_object(obj, "flow modifier")
    name = f"Flow modifier '{obj.name}'"
    kind = require_choice(name, "kind", kind, [item[0] for item in settings.MODIFIER_KINDS])
    if kind == "GUIDE":
        authoring.require_line(obj, "Guide")
    _set(
        obj,
        role="MODIFIER",
        kind=kind,
        radius=require_number(name, "radius", radius, 0.01),
        strength=require_number(name, "strength", strength, 0, 1),
        softness=require_number(name, "softness", softness, 0, 1),
        factor=require_number(name, "factor", factor, 0),
        speed=require_number(
            name, "speed", float(kind == "VORTEX") if speed is None else speed, -math.inf
        ),
        unit_radius=authoring.unit_radius(obj) if kind == "GUIDE" else 1.0,
    )
    if bpy.context.scene.photon.bake.record:
        flow.current(bpy.context.scene)
    return obj


def make_wake(obj: Any, *, strength: float = 1.0) -> Any:
    """Make an object, its particles or its points stir the water without being baked into it."""
    authoring.require_object(obj, "wake maker")
    authoring.require_solid(obj, "wake maker")
    return _set(obj, role="WAKE", wake=require_number(f"'{obj.name}'", "strength", strength, 0))


def make_fluid(
    obj: Any, *, water_type: str = "clear", depth: float = 0.5, speed: float = 1.0
) -> Any:
    """Draw an object's point cloud, particles, loose vertices or faces as water.

    Faces are a surface with `depth` of water under it, whose waves run along the object's X axis at
    `speed`.
    """
    authoring.require_object(obj, "fluid")
    name = f"Fluid '{obj.name}'"
    if obj.type not in ("MESH", "POINTCLOUD"):
        raise PhotonError(f"'{obj.name}' cannot be fluid. Use a mesh or a point cloud.")
    return _set(
        obj,
        role="FLUID",
        water_type=require_choice(name, "water type", water_type, list(WATER_TYPES)),
        depth=require_number(name, "depth", depth, 0.02),
        speed=require_number(name, "speed", speed, -math.inf),
    )


def make_domain(obj: Any) -> Any:
    """Keep live water to an object's box, blended into the bake. None fits it to the scene."""
    if obj is not None:
        authoring.require_object(obj, "live domain")
    _set(_scene(), "live", domain=obj)
    return obj


def make_ripples(
    obj: Any, *, size: float = 40.0, cell_size: float = 0.125, speed: float = 1.2, life: float = 4.0
) -> Any:
    """Simulate ripples on the baked water in a square that follows an object. None turns them off.

    With ripples on, live water runs only if it has a domain of its own.
    """
    if obj is not None:
        authoring.require_object(obj, "centre for ripples")
    _set(
        _scene(),
        "ripples",
        size=require_number("Ripples", "size", size, 0.01),
        cell_size=require_number("Ripples", "cell_size", cell_size, 0.001),
        speed=require_number("Ripples", "speed", speed, 0.05, 20),
        life=require_number("Ripples", "life", life, 0.1, 600),
        centre=obj,
    )
    return obj


def unmark(obj: Any) -> Any:
    """Take away an object's or a collection's role, and the modifiers that came with it."""
    return _set(obj, role="NONE")


def _device(scene: Any, device: str | None) -> str:
    choices = [item[0] for item in settings.DEVICES]
    return require_choice(f"Scene '{scene.name}'", "device", device or scene.photon.device, choices)


def bake(*, cell_size: float = 1.0, device: str | None = None, mode: str | None = None) -> Report:
    """Solve the flow and show the water. If this fails, the last bake stays as it was.

    `device` is "auto", "cpu", "cuda", "vulkan" or "metal". `mode` is "drawn", or "settle" for the
    water to find its own level. Both default to the scene's setting.
    """
    scene = _scene()
    cell_size = require_number(f"Scene '{scene.name}'", "cell_size", cell_size, 0.001)
    device, before = _device(scene, device), scene.photon.mode
    modes = [item[0] for item in settings.BAKE_MODES]
    _set(scene, mode=require_choice("Bake", "mode", mode or before, modes))
    try:
        report = Bake(scene, cell_size, device).wait()
    except BaseException:
        _set(scene, mode=before)
        raise
    _set(scene, cell_size=cell_size)
    return report


def clear_bake() -> None:
    scene = _scene()
    owned.release(scene, "bake.water")
    store.clear(scene)
    upkeep.sync(scene)


def _open_edges(scene: Any, edges: str | Iterable[str] | None) -> set[str]:
    if edges is None:
        return set(scene.photon.live.open_edges)
    found: set[str] = set()
    for edge in edges if isinstance(edges, list | tuple | set) else [edges]:
        choice = require_choice("Live water", "edge", str(edge), ["OPEN", "CLOSED", *SIDES])
        found |= {"OPEN": set(SIDES), "CLOSED": set()}.get(choice, {choice})
    return found


def _live_settings(scene: Any, cell_size: float, edges: Any) -> dict[str, Any]:
    size = require_number(f"Scene '{scene.name}'", "cell_size", cell_size, 0.001)
    return {"cell_size": size, "open_edges": _open_edges(scene, edges)}


def simulate(
    start: int,
    end: int,
    *,
    cell_size: float = 1.0,
    edges: str | Iterable[str] | None = None,
    device: str | None = None,
) -> CacheReport:
    """Simulate live water and ripples, and cache these frames. The first is the starting water.

    Frames that an earlier call finished are kept, if the scene still plays as it did. `edges` is
    "open", "closed", or the open ones among "west", "south", "east" and "north"; by default, the
    scene's setting. If this fails, the last cache stays as it was.
    """
    scene = _scene()
    name = f"Scene '{scene.name}'"
    start = int(require_number(name, "start", start, -1e6, 1e6))
    end = int(require_number(name, "end", end, start, min(start + MAX_FRAMES - 1, 1e6)))
    values, device = _live_settings(scene, cell_size, edges), _device(scene, device)
    before = {key: getattr(scene.photon.live, key) for key in values}
    _set(scene, "live", **values)
    try:
        return commands.cache(scene, start, end, device)
    except PhotonError:
        _set(scene, "live", **before)
        raise


def clear_cache() -> None:
    """Delete the cached frames, from the disk too."""
    commands.clear_cache(_scene())


def play(*, cell_size: float = 1.0, edges: str | Iterable[str] | None = None) -> None:
    """Start live water afresh. It steps whenever the frame advances, and nothing is cached."""
    scene = _scene()
    _set(scene, "live", **_live_settings(scene, cell_size, edges))
    commands.play(scene)


def stop() -> None:
    """End live water, and show the cache or the bake again."""
    _set(_scene(), "live", enabled=False)


def particles() -> Particles:
    """The waterfalls' and spray's particles at the current frame."""
    found = shown.current(_scene())
    return found[0].list_particles(found[1]) if found else Particles.none()


def set_up_eevee() -> None:
    """Choose EEVEE, with the ray tracing, volume and motion blur settings that suit water."""
    shading.set_up_eevee(_scene())
    upkeep.sync(_scene())


def add_light(objects: Iterable[Any] | None = None) -> list[Any]:
    """Add caustics, the fluid's shadows and wet shores to objects' materials, and give those.

    By default the objects are the terrain, obstacles and wake makers.
    """
    scene = _scene()
    chosen = None if objects is None else list(objects)
    for obj in chosen or ():
        authoring.require_object(obj, "lit object")
    materials = shading.add_light(scene, chosen)
    upkeep.sync(scene)
    return materials


def remove_light() -> None:
    """Take that out of every material again."""
    for material in bpy.data.materials:
        if not material.library and material.node_tree:
            light.remove_from(material)
    upkeep.sync(_scene())


def cache_view(start: int | None = None, end: int | None = None) -> int:
    """Cache the fluid's surface for the scene's camera, and the light of moving water.

    By default that is for the current frame. Gives the number of frames that needed drawing.
    """
    scene = _scene()
    name, first = f"Scene '{scene.name}'", scene.frame_current if start is None else start
    first = int(require_number(name, "start", first, FIRST_FRAME, LAST_FRAME))
    last = int(require_number(name, "end", first if end is None else end, first, LAST_FRAME))
    upkeep.sync(scene)
    caching, failed = shading.begin_caching(scene, first, last), True
    try:
        while not caching.work():
            pass
        failed = False
    finally:
        caching.close(failed)
        upkeep.sync(scene)
    return caching.drawn


def view_status() -> str:
    """Of the current frame: "cached", "not cached", "camera changed" or "water changed"."""
    bpy.context.view_layer.update()
    return view_cache.status(_scene())


def clear_view() -> None:
    view_cache.clear(_scene())
    upkeep.sync(_scene())


def is_stale() -> bool:
    """Whether anything that the bake depends on has changed since."""
    return fingerprint.is_stale(_scene())


def update() -> None:
    """Bring carving and flow modifiers up to date after moving or deleting objects.

    Blender's window does this by itself, and so does saving. Sampling and exporting apply the flow
    modifiers themselves, so a script needs this only before it renders.
    """
    _scene()
    upkeep.catch_up()


def sample(xy: ArrayLike) -> Sample:
    """The water at (n, 2) world points, as the current frame shows it: live, cached or baked."""
    scene, points = _scene(), _points(xy, 2, "Sampling")
    if not (found := shown.current(scene)):
        return flow.current(scene).sample(points)
    frame, origin, in_bake = found
    has_bake = in_bake and scene.photon.bake.record
    beneath = flow.current(scene).sample(points) if has_bake else Sample.dry(len(points))
    return frame.sample(points - origin, beneath)


def export_tiles(folder: str | PathLike[str], *, target: str = "generic") -> Path:
    """Write tiles and a whole-area map, and give the path of their manifest.json."""
    maps = flow.current(_scene())
    compat.expose_bundled_modules()
    materials = {kind.id: key.lower() for key, kind in WATER_TYPES.items()}
    return tiles.export(maps, materials, _path(folder), target)
