"""Previewing uncached mist while the timeline plays, and the handlers that do it."""

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import bpy

from ...errors import PhotonError
from ...formats import frame_cache
from ...kernels.arrays import Array
from ...kernels.mist.atlas import Layout
from ...kernels.worker.client import Job
from .. import compat, owned, rendering, slicing
from ..redraw import redraw_panels
from . import display, feed, link, store
from .caching import MistCaching
from .feed import Feed

_LOOK = 0.05  # s between looks at the worker
_MOST_FRAMES = 2  # that a window's step makes up; beyond that the mist falls behind


@dataclass
class _State:
    feed: Feed | None = None
    scene_uid: int = 0
    job: Job | None = None
    shown: tuple[Array, Layout] | None = None
    problem: str = ""


state = _State()


def stop() -> None:
    if state.job:
        link.worker.cancel(state.job)
    state.feed = state.job = None


@contextlib.contextmanager
def _guarded() -> Iterator[None]:
    """A handler has no caller to refuse, so the panel says why."""
    try:
        yield
    except PhotonError as error:
        stop()
        state.problem = str(error)
        redraw_panels()


def _is_uncached(scene: Any) -> bool:
    return feed.exists(scene) and not (scene.photon.mist.record and scene.photon.mist.frames)


def _plays(scene: Any) -> bool:
    is_free = scene == bpy.context.scene and not (rendering.is_running() or slicing.running())
    return bool(is_free and _is_uncached(scene) and not state.problem)


def _collect(scene: Any) -> None:
    """A script waits for the frame. A window shows it when it comes."""
    while state.job and (pixels := link.answer(state.job, 1.0 * bpy.app.background)) is None:
        if not bpy.app.background:
            return
    if state.job and pixels is not None:
        options, state.job = state.job.argument.options, None
        state.shown = pixels, Layout(options.shape, options.drops)
        owned.write_preview(scene, "mist.preview", "Photon Mist", pixels)
        display.sync(scene, scene.photon.mist.preview, state.shown[1])
        redraw_panels()


def _step(scene: Any) -> None:
    """It starts again when its grids change, or the timeline is put back to its start."""
    running, screen, now = state.feed, bpy.context.screen, scene.frame_current
    is_looping = bool(screen and screen.is_animation_playing)
    went_back = running and running.frame != now and now <= scene.frame_start and not is_looping
    if went_back or (
        running and (running.options != feed.options(scene) or state.scene_uid != scene.session_uid)
    ):
        stop()
    _collect(scene)
    if state.feed is None:
        state.feed, state.scene_uid = feed.Feed(scene), scene.session_uid
    if state.job is None and state.feed.frame != now:
        most = 10_000 if bpy.app.background else _MOST_FRAMES
        state.job = link.submit(scene, state.feed.request(scene, most))
        _collect(scene)


def frame(scene: Any) -> tuple[Array, Layout]:
    """The image that the current frame shows."""
    if not feed.exists(scene):
        raise PhotonError(f"Scene '{scene.name}' has no mist. Add it, or call api.make_mist.")
    if (entries := store.record(scene)) and (folder := store.folder_of(scene)):
        compat.expose_bundled_modules()
        number = (
            min(max(scene.frame_current, entries["first"]), entries["last"]) - entries["first"] + 1
        )
        return frame_cache.read_image(
            frame_cache.frame_path(folder, number, "mist")
        ), store.layout_of(entries)
    slicing.require_idle()
    _step(scene)
    while state.job:
        link.worker.poll(state.job, 1.0)
        _collect(scene)
    assert state.shown
    return state.shown


def sync(scene: Any) -> None:
    own, state.problem = scene.photon.mist, ""
    with _guarded():
        if not feed.exists(scene):
            owned.release(scene, "mist.volume")
        elif entries := store.record(scene):
            display.sync(
                scene, own.frames, store.layout_of(entries), entries["first"], entries["last"]
            )
        else:
            options = feed.options(scene)
            is_ours = state.shown and state.scene_uid == scene.session_uid
            layout = (
                state.shown[1] if state.shown and is_ours else Layout(options.shape, options.drops)
            )
            display.sync(scene, own.preview, layout)
    if not _is_uncached(scene):
        owned.release(scene, "mist.preview")
        if state.scene_uid == scene.session_uid:
            stop()
    attach()


def attach() -> None:
    wanted = any(_is_uncached(scene) for scene in bpy.data.scenes)
    rendering.attach(_HANDLERS, wanted or bool(MistCaching.running))
    is_shown = any(map(feed.exists, bpy.data.scenes))
    if is_shown and not (bpy.app.background or bpy.app.timers.is_registered(_on_timer)):
        bpy.app.timers.register(_on_timer, first_interval=_LOOK)


def _on_timer() -> float | None:
    scene = bpy.context.scene
    if feed.exists(scene) and not rendering.is_running():
        display.suit_viewports(scene)
    if _plays(scene):
        with _guarded():
            _step(scene)
    return _LOOK if any(map(feed.exists, bpy.data.scenes)) else None


def _notice(_scene: Any, depsgraph: Any) -> None:
    if running := MistCaching.running.feed if MistCaching.running else state.feed:
        running.watcher.notice(depsgraph)


def _after_frame(scene: Any, depsgraph: Any) -> None:
    if depsgraph.mode != "RENDER":
        _notice(scene, depsgraph)
        if _plays(scene):
            with _guarded():
                _step(scene)


_HANDLERS = (
    (bpy.app.handlers.frame_change_post, _after_frame),
    (bpy.app.handlers.depsgraph_update_post, _notice),
)


def after_undo() -> None:
    if running := MistCaching.running.feed if MistCaching.running else state.feed:
        running.watcher.forget()


def shut_down() -> None:
    stop()
    vars(state).update(vars(_State()))
    rendering.attach(_HANDLERS, False)
    if bpy.app.timers.is_registered(_on_timer):
        bpy.app.timers.unregister(_on_timer)
