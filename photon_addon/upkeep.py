"""Keeping guides, carving, flow modifiers and the stale flag in step with the scene.

A changed setting acts at once. Other edits are noticed by a handler and acted on from a timer,
once they pause.
"""

import contextlib
from collections.abc import Iterator
from typing import Any

import bpy
from bpy.app.handlers import persistent

from ..errors import PhotonError
from . import settings
from .bodies import carving, guides, roles
from .capture import fingerprint
from .display import flow, palette, store, surface

_PAUSE = 0.15  # s

_stale: set[int] = set()
_held: list[bool] = []


@contextlib.contextmanager
def held() -> Iterator[None]:
    """Change several settings without acting on each."""
    _held.append(True)
    try:
        yield
    finally:
        _held.pop()


def sync(scene: Any) -> None:
    if _held or scene.library:
        return
    with held():
        if scene.photon.version < settings.VERSION:
            scene.photon.version = settings.VERSION
        palette.add_missing_looks(scene)
        guides.sync(scene)
        carving.sync(scene)
        surface.sync(scene)
    _schedule()


def is_stale(scene: Any) -> bool:
    """Whether anything that the bake depends on has changed since. Reads the whole scene."""
    baked = store.record(scene)["fingerprint"]
    return not fingerprint.matches(fingerprint.take(scene, scene.photon.cell_size), baked)


def was_stale(scene: Any) -> bool:
    """The last answer of `is_stale`, for drawing."""
    return scene.session_uid in _stale


def redraw_panels() -> None:
    for window in bpy.context.window_manager.windows:
        for area in window.screen.areas:
            if area.type == "VIEW_3D":
                for region in area.regions:
                    if region.type == "UI":
                        region.tag_redraw()


def catch_up() -> None:
    scene = bpy.context.scene
    if not (scene.photon.version or roles.having(scene, "RIVER", "LAKE")):
        return
    with held():
        guides.sync(scene)
        carving.sync(scene)
        if scene.photon.bake.record:
            try:
                stale = is_stale(scene)
                flow.current(scene)
            except PhotonError:
                stale = True  # the bake is damaged, and baking again is the cure
            (_stale.add if stale else _stale.discard)(scene.session_uid)
        bpy.context.view_layer.update()  # so that our own changes do not call us again
    redraw_panels()


def _on_timer() -> float | None:
    if bpy.app.is_job_running("RENDER"):
        return 1.0
    catch_up()
    return None


def _schedule() -> None:
    if bpy.app.background:
        return
    if bpy.app.timers.is_registered(_on_timer):
        bpy.app.timers.unregister(_on_timer)
    bpy.app.timers.register(_on_timer, first_interval=_PAUSE)


def _on_edit(*_arguments: Any) -> None:
    if not _held:
        _schedule()


def _on_other_data(*_arguments: Any) -> None:
    flow.forget()
    _schedule()


def _before_save(*_arguments: Any) -> None:
    catch_up()


_HANDLERS = (
    (bpy.app.handlers.depsgraph_update_post, _on_edit),
    (bpy.app.handlers.load_post, _on_other_data),
    (bpy.app.handlers.undo_post, _on_other_data),
    (bpy.app.handlers.redo_post, _on_other_data),
    (bpy.app.handlers.save_pre, _before_save),
)


def register() -> None:
    settings.on_change.append(sync)
    for handlers, handler in _HANDLERS:
        handlers.append(persistent(handler))


def unregister() -> None:
    settings.on_change.clear()
    for handlers, handler in _HANDLERS:
        if handler in handlers:
            handlers.remove(handler)
    if bpy.app.timers.is_registered(_on_timer):
        bpy.app.timers.unregister(_on_timer)
    flow.forget()
