"""The fluid and the light for the viewport, drawn again whenever its view or the water changes.

A timer watches the 3D views and follows the one that moved last. It never waits for the worker, so
while you orbit the surface is that of a moment ago.
"""

from dataclasses import dataclass, field
from typing import Any

import bpy
import numpy as np

from ...errors import PhotonError
from ...kernels.screen.view import View
from ...kernels.worker.client import Job
from .. import owned
from ..capture import fluid as capture
from ..redraw import redraw_panels
from ..units import metres_per_unit
from ..viewport import Views
from . import fluid, light, link

_BUSY, _IDLE = 0.01, 0.05  # s between looks
_WIDEST = 1920  # pixels, before the quality's share is taken


@dataclass
class _State:
    job: Job | None = None
    touched: bool = True
    frame: int = 0
    views: Views = field(default_factory=Views)
    problem: str = ""
    paused: bool = False


state = _State()


def is_wanted(scene: Any) -> bool:
    own = scene.photon
    moves = own.shading.fluid or own.live.record or own.live.enabled
    return bool(
        (own.shading.fluid and fluid.uses_screen(scene)) or (moves and light.is_used(scene))
    )


def touch(scene: Any) -> None:
    state.touched, state.problem = True, ""
    if is_wanted(scene) and not (bpy.app.background or bpy.app.timers.is_registered(_on_timer)):
        bpy.app.timers.register(_on_timer)


def notice(scene: Any, depsgraph: Any) -> None:
    if state.touched or not bpy.app.timers.is_registered(_on_timer):
        return
    watched = {*capture.sources(scene), capture.sun(scene), scene.photon.live.water}
    moved = (u.id for u in depsgraph.updates if u.is_updated_geometry or u.is_updated_transform)
    state.touched = any(block.original in watched for block in moved)


def shut_down() -> None:
    if bpy.app.timers.is_registered(_on_timer):
        bpy.app.timers.unregister(_on_timer)
    vars(state).update(vars(_State()))


def _moved_view(scene: Any) -> View | None:
    """The view to draw for, if it needs drawing."""
    region = state.views.moved(scene, state.touched or state.frame != scene.frame_current)
    if region is None:
        return None
    state.touched, state.frame = False, scene.frame_current
    width = min(region.width, _WIDEST) * capture.SCALES[scene.photon.shading.viewport_quality]
    to_world = np.array(region.data.view_matrix.inverted_safe())
    projection = np.array(region.data.window_matrix)
    return View.from_matrices(to_world, projection, width, metres_per_unit(scene))


def _work(scene: Any) -> None:
    if state.job:
        link.worker.poll(state.job)
        if not state.job.finished:
            return
        answer, state.job = state.job.result, None
        for name, pixels in link.images(answer).items():
            label = f"Photon {name.title()} Preview"
            owned.write_preview(scene, f"shading.{name}_preview", label, pixels)
        fluid.sync(scene, previews=True)
        light.sync(scene, previews=True)
    if view := _moved_view(scene):
        quality = scene.photon.shading.viewport_quality
        state.job = link.submit(scene, "screen", link.request(scene, view, quality))


def _on_timer() -> float | None:
    scene = bpy.context.scene
    if not is_wanted(scene):
        state.job = None
        return None
    if state.paused or state.problem or bpy.app.is_job_running("RENDER"):
        return 10 * _IDLE
    try:
        _work(scene)
    except PhotonError as error:
        state.job, state.problem = None, str(error)
        redraw_panels()
    return _BUSY if state.job else _IDLE
