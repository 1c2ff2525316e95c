"""Starting and stopping live water, and the handlers that drive it.

They are attached only while a scene is live or caching, so a cached file renders with no Python.
"""

import contextlib
from collections.abc import Callable, Iterator
from typing import Any

import bpy

from ...errors import PhotonError
from .. import owned, rendering
from ..display import live
from ..redraw import redraw_panels
from . import store
from .caching import Caching
from .playing import Player

_PATIENCE = 0.25  # s that a window waits for a frame before it draws the last one again

# For the panel: why each scene's live water last stopped, by session_uid.
problems: dict[int, str] = {}

# Called with the scene once live water has its objects.
on_shown: list[Callable[[Any], None]] = []

_blanked: list[str] = []


def player_of(scene: Any) -> Player | None:
    player = Player.current
    return player if player and player.scene_uid == scene.session_uid else None


def sync(scene: Any) -> None:
    """Follow the settings, and show the preview or the cache."""
    own = scene.photon.live
    if not own.enabled and player_of(scene):
        stop()
    wanted = bool(Caching.running) or any(one.photon.live.enabled for one in bpy.data.scenes)
    rendering.attach(_HANDLERS, wanted)
    player, cache, preview = player_of(scene), None, None
    if player and player.frame and own.preview and "preview" not in _blanked:
        preview = live.Reel(own.preview, **player.shown)
    with contextlib.suppress(PhotonError):  # the panel says why
        cache = None if "cache" in _blanked else store.reel(scene)
    if not player:
        owned.release(scene, "live.preview")
    live.sync(scene, cache, preview)


@contextlib.contextmanager
def blanked(scene: Any, what: str) -> Iterator[None]:
    """Do without the "cache" or the "preview" for a while."""
    blank(scene, what, True)
    try:
        yield
    finally:
        blank(scene, what, False)


def blank(scene: Any, what: str, blanked: bool) -> None:
    _blanked[:] = [other for other in _blanked if other != what] + [what] * blanked
    sync(scene)


def start(scene: Any) -> None:
    """From the scene as it is now. A script waits for the first frame; a window does not."""
    stop()
    problems.pop(scene.session_uid, None)
    Player.current = Player(scene)
    if bpy.app.background:
        _show(scene)
    elif not bpy.app.timers.is_registered(_await_first):
        bpy.app.timers.register(_await_first, first_interval=0.1)


def stop() -> None:
    if Player.current:
        Player.current.stop()
    Player.current = None


def _show(scene: Any) -> None:
    player = player_of(scene)
    if player is None:
        return
    is_first, image = player.frame is None, scene.photon.live.preview
    patience = 0.0 if is_first else _PATIENCE
    while not player.show(scene, 1.0 if bpy.app.background else patience):
        if not (bpy.app.background and player.busy):
            return
    if is_first or image is None:
        live.create(scene)
        for callback in on_shown:
            callback(scene)
    if is_first:
        player.step(scene)


@contextlib.contextmanager
def _guarded(scene: Any) -> Iterator[None]:
    """A handler has no caller to refuse, so the water stops and the panel says why."""
    try:
        yield
    except PhotonError as error:
        problems[scene.session_uid] = str(error)
        print(f"Photon Water: {error}")
        stop()
        scene.photon.live.enabled = False


def _plays(scene: Any) -> bool:
    idle = not (Caching.running or rendering.is_running())
    return bool(idle and scene == bpy.context.scene and scene.photon.live.enabled)


def _await_first() -> float | None:
    scene = bpy.context.scene
    if (player := player_of(scene)) and player.frame is None:
        if _plays(scene):
            with _guarded(scene):
                _show(scene)
        redraw_panels()
        return 0.1
    return None


def _before_frame(scene: Any, *_others: Any) -> None:
    if _plays(scene):
        with _guarded(scene):
            _show(scene)


def _after_frame(scene: Any, depsgraph: Any) -> None:
    if rendering.is_running() or depsgraph.mode == "RENDER":
        return
    _notice(scene, depsgraph, by_hand=False)
    if _plays(scene):
        with _guarded(scene):
            player = player_of(scene)
            if player is None or player.must_restart(scene):
                start(scene)
            else:
                player.step(scene)
        redraw_panels()


def _notice(scene: Any, depsgraph: Any, by_hand: bool = True) -> None:
    if Caching.running:
        Caching.running.watcher.notice(depsgraph)
    elif player := player_of(scene):
        player.notice(scene, depsgraph, by_hand)


def _after_undo(*_arguments: Any) -> None:
    if running := Caching.running or Player.current:
        running.watcher.forget()


_HANDLERS = (
    (bpy.app.handlers.frame_change_pre, _before_frame),
    (bpy.app.handlers.frame_change_post, _after_frame),
    (bpy.app.handlers.depsgraph_update_post, lambda scene, graph: _notice(scene, graph)),
    (bpy.app.handlers.undo_post, _after_undo),
    (bpy.app.handlers.redo_post, _after_undo),
    (bpy.app.handlers.render_complete, _after_undo),
    (bpy.app.handlers.render_cancel, _after_undo),
)


def shut_down() -> None:
    """When the file is closed, or the add-on disabled."""
    stop()
    if Caching.running:
        Caching.running.abandon()
    rendering.attach(_HANDLERS, False)
    _blanked.clear()
    if bpy.app.timers.is_registered(_await_first):
        bpy.app.timers.unregister(_await_first)
