"""Showing a world: keeping the tiles that its cameras need in the pool."""

import json
import math
from dataclasses import dataclass, field
from typing import Any

import bpy
import numpy as np

from ...errors import PhotonError
from ...kernels.arrays import Array
from ...kernels.lod import pool, pyramid
from ...kernels.lod.pool import Focus, Pool
from .. import compat, owned, viewport
from .. import geometry_nodes as geo
from ..capture import live
from ..capture.ocean import place_of
from ..display import flow, store
from ..redraw import redraw_panels
from ..shading import light
from . import near, nodes

_LOOK = 0.05  # s between looks at the viewport
_MOST_EYES = 256  # along the camera's path


@dataclass
class _State:
    scene_uid: int = 0
    pool: Pool | None = None
    rows: int = 0
    views: viewport.Views = field(default_factory=viewport.Views)
    view: tuple[Array, Array, float] | None = None  # the viewport's eye, direction and half angle
    problem: str = ""


state = _State()


def follow_camera(scene: Any, start: int, end: int) -> None:
    """Note where the camera goes, so that a render finds the tiles along its way."""
    eyes, before, camera = [], scene.frame_current, scene.camera
    chain = [camera]
    while chain[-1] and chain[-1].parent:
        chain.append(chain[-1].parent)
    moves = any(obj and (obj.animation_data or obj.constraints) for obj in chain)
    if camera and (moves or any(marker.camera for marker in scene.timeline_markers)):
        modifier = _modifier(scene)
        shown, modifier.show_viewport = modifier.show_viewport, False
        try:
            for frame in np.unique(np.linspace(start, end, _MOST_EYES).round()):
                scene.frame_set(int(frame))
                eyes.append(place_of(scene, scene.camera).round(1).tolist())
        finally:
            scene.frame_set(before)
            modifier.show_viewport = shown
    scene.photon.world.path = json.dumps(eyes)


def _modifier(scene: Any) -> Any:
    return scene.photon.bake.water and geo.nodes_modifier(scene.photon.bake.water, nodes.KEY)


def _camera_angle(scene: Any) -> float:
    """Half of what it sees, corner to corner. Cycles sees all round, in reflections."""
    lens, own = scene.camera and scene.camera.data, scene.photon.world
    if getattr(lens, "type", "") != "PERSP" or lens.animation_data or not own.cull:
        return math.pi
    if scene.render.engine == "CYCLES" or any(marker.camera for marker in scene.timeline_markers):
        return math.pi
    return max(float(math.atan2(p.xy.length, -p.z)) for p in lens.view_frame(scene=scene))


def _view_of(scene: Any, region: Any) -> tuple[Array, Array, float]:
    data, angle = region.data, math.pi
    if data.is_perspective and scene.photon.world.cull and scene.render.engine != "CYCLES":
        matrix = np.array(data.window_matrix)
        angle = math.atan(math.hypot(*((1 + np.abs(matrix[:2, 2])) / np.diagonal(matrix)[:2])))
    return viewport.eye(scene, region), -np.array(data.view_matrix[2].xyz), angle


def _live_box(scene: Any) -> tuple[Any, Array, Array] | None:
    """An object that it moves with, its middle from that or in the world, and half its size."""
    own = scene.photon
    if own.live.domain:
        low, high = live.box_of(own.live.domain, scene)
        return None, (low + high) / 2, (high - low) / 2
    if own.ripples.centre:
        return own.ripples.centre, np.zeros(2), np.full(2, own.ripples.size / 2)
    return None


def _foci(scene: Any, eye: Array, highest: float) -> list[Focus]:
    grid, own = store.grid(scene), scene.photon.world

    def focus(point: Array, reach: float, half: Array | float = 0.0) -> Focus:
        *xy, z = grid.to_local(point) / grid.cell_size
        return Focus(
            np.subtract(xy, half), np.add(xy, half), max(z - highest / grid.cell_size, 0), reach
        )

    eyes = json.loads(own.path or "[]") + ([place_of(scene, scene.camera)] if scene.camera else [])
    found = [focus(np.array(point), own.render_detail) for point in eyes]
    if state.view or not scene.camera:
        found.append(focus(eye, own.viewport_detail if scene.camera else own.render_detail))
    if box := _live_box(scene):
        centre = box[1] + (place_of(scene, box[0])[:2] if box[0] else 0)
        found.append(focus(np.append(centre, highest), own.render_detail, box[2] / grid.cell_size))
    return found


def refresh(scene: Any) -> None:
    if not (store.is_world(scene) and (modifier := _modifier(scene))):
        return
    own, grid, baked = scene.photon.world, store.grid(scene), flow.world(scene)
    rows = min(max(round(own.memory * 2**20 / (16 * pool.WIDTH * pool.SLOT)), 2), pool.MOST_ROWS)
    is_new = (state.scene_uid, state.rows) != (
        scene.session_uid,
        rows,
    ) or not scene.photon.bake.pool
    if state.pool is None or is_new:
        state.scene_uid, state.rows, state.pool = scene.session_uid, rows, Pool(rows)

    top = baked.tiles.read((baked.tiles.levels - 1, 0, 0))
    drawn = np.argwhere(top[..., pyramid.MATERIAL] > 0)
    heights = top[(*drawn.T, pyramid.HEIGHT)]
    lowest, highest = float(heights.min()), float(heights.max())
    middle = grid.to_world(
        baked.tiles.grid_of(baked.tiles.levels - 1).centre(*drawn[len(drawn) // 2])
    )
    eye, direction, angle = state.view or (np.append(middle, highest), np.zeros(3), math.pi)
    if (
        pixels := state.pool.stream(baked.tiles, baked.versions, _foci(scene, eye, highest))
    ) is not None:
        owned.write_preview(scene, "bake.pool", "Photon Pool", pixels)
    if light.is_used(scene):
        near.update(scene, baked, place_of(scene, scene.camera) if scene.camera else eye)

    box, kinds = _live_box(scene), store.record(scene)["kinds"]
    followed, centre, half = box or (None, np.zeros(2), np.zeros(2))
    inputs = {
        "Pool": scene.photon.bake.pool,
        "Cell Size": grid.cell_size,
        "Has View": state.view is not None,
        "Has Camera": scene.camera is not None,
        "View Eye": tuple(grid.to_local(eye).tolist()),
        "View Direction": tuple(direction.tolist()),
        "View Angle": angle,
        "Camera Angle": _camera_angle(scene),
        "Render Detail": own.render_detail,
        "Viewport Detail": own.viewport_detail,
        "Lowest": lowest,
        "Highest": highest,
        "Has Live": box is not None,
        "Live Centre": followed,
        "Live Offset": (*(centre if followed else grid.to_local(centre)).tolist(), 0.0),
        "Live Reach": (*half.tolist(), 0.0),
        "Only Kind": kinds[0] if len(kinds) == 1 else 0,
    }
    for name, value in inputs.items():
        compat.set_input(modifier, name, value)


def sync(scene: Any) -> None:
    """What is in the pool stays if the files cannot be read, and the panel says why."""
    if scene != bpy.context.scene:
        return
    try:
        state.problem = ""
        refresh(scene)
    except PhotonError as error:
        state.problem, state.pool = str(error), None
        redraw_panels()
    if _modifier(scene) and not (bpy.app.background or bpy.app.timers.is_registered(_on_timer)):
        bpy.app.timers.register(_on_timer, first_interval=_LOOK)


def _on_timer() -> float | None:
    scene = bpy.context.scene
    if not _modifier(scene):
        return None
    if not (state.problem or bpy.app.is_job_running("RENDER")) and (
        region := state.views.moved(scene)
    ):
        state.view = _view_of(scene, region)
        sync(scene)
    return _LOOK


def before_saving(scene: Any) -> None:
    """The file holds the pool, and follows its camera until the add-on gives it a view again."""
    if modifier := _modifier(scene):
        compat.set_input(modifier, "Has View", False)
        if (image := scene.photon.bake.pool) and image.is_dirty:
            image.pack()


def forget() -> None:
    """Undo may have changed the image."""
    state.pool = None


def shut_down() -> None:
    vars(state).update(vars(_State()))
    if bpy.app.timers.is_registered(_on_timer):
        bpy.app.timers.unregister(_on_timer)
