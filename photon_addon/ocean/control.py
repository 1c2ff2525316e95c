"""Keeping the ocean and its floaters in step with the scene, and the handlers that do it.

They are attached only while an ocean is uncached or a floater unbaked, and rest during a render.
"""

import contextlib
import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import bpy

from ...errors import PhotonError
from ...kernels.arrays import Array
from ...kernels.ocean.surface import Surface
from .. import owned, rendering, slicing, viewport
from ..capture import ocean as capture
from ..floating import fleet, keyframes
from ..floating.fleet import Fleet
from ..redraw import redraw_panels
from . import coast, display, shown, store
from .preview import KINDS, Preview, follows

_LOOK = 0.05  # s between looks at the viewport
_REST = 0.4  # s without a change before a draft is refined


@dataclass
class _State:
    preview: Preview | None = None
    fleet: Fleet | None = None
    views: viewport.Views = field(default_factory=viewport.Views)
    eye: Array | None = None  # the viewport's
    changed: float = 0.0


state = _State()

# For the panel: why each scene's ocean or floaters last stopped, by session_uid.
problems: dict[int, str] = {}


@contextlib.contextmanager
def guarded(scene: Any) -> Iterator[None]:
    """A handler has no caller to refuse, so the panel says why."""
    try:
        yield
    except PhotonError as error:
        if problems.get(scene.session_uid) != str(error):
            print(f"Photon Water: {error}")
        problems[scene.session_uid], state.preview, state.fleet = str(error), None, None
        redraw_panels()


def _preview(scene: Any) -> Preview:
    if state.preview is None or state.preview.scene_uid != scene.session_uid:
        state.preview = Preview(scene)
    return state.preview


def forget() -> None:
    """After undo, or when something else has used the worker."""
    if state.preview:
        state.preview.stop_refining()
    state.preview = state.fleet = None


def forget_floaters() -> None:
    state.fleet = None


def pause(scene: Any, paused: bool) -> None:
    """Caching needs neither the mesh nor the motion that was baked before."""
    display.set_evaluated(scene, not paused)
    keyframes.mute(scene, paused)
    scene.photon.ocean.paused = paused


def _is_uncached(scene: Any) -> bool:
    with contextlib.suppress(PhotonError):
        return capture.exists(scene) and not store.current(scene)
    return False


def _is_free(scene: Any) -> bool:
    return bool(scene == bpy.context.scene and not (rendering.is_running() or slicing.running()))


def surface(scene: Any) -> Surface | None:
    """The ocean at the current frame, if there is one."""
    if not capture.exists(scene):
        return None
    if found := shown.cached(scene):
        return found
    slicing.require_idle()
    preview = _preview(scene)
    preview.show_waves(scene)
    assert preview.waves is not None
    return shown.surface(scene, preview.waves, preview.wake)


def refresh(scene: Any, survey: bool) -> None:
    """The coast takes a second to survey, so a window leaves it until the edits pause."""
    if not (capture.exists(scene) and _is_free(scene)):
        return
    preview, state.changed = _preview(scene), time.monotonic()
    if survey:
        coast.update(scene)
    if _is_uncached(scene):
        preview.show_waves(scene)
        preview.show_mesh(scene, "mesh")
    preview.show_mesh(scene, "view", state.eye)
    display.sync(scene)


def sync(scene: Any, survey: bool = False) -> None:
    own = scene.photon.ocean
    if (own.water or own.points) and not capture.exists(scene):
        for name in ("water", "points", "coast", *(f"{kind}_preview" for kind in KINDS)):
            owned.release(scene, f"ocean.{name}")
    if own.paused and not slicing.running():  # by undo, or in a file saved while it cached
        pause(scene, False)
    problems.pop(scene.session_uid, None)
    with guarded(scene):
        # A survey evaluates the scene, which would undo a setting that a script is about to key.
        refresh(scene, survey or (bpy.app.background and not scene.animation_data))
    attach()
    if capture.exists(scene) and not (
        bpy.app.background or bpy.app.timers.is_registered(_on_timer)
    ):
        bpy.app.timers.register(_on_timer, first_interval=_LOOK)


def attach() -> None:
    wanted = any(_is_uncached(one) or fleet.unbaked(one) for one in bpy.data.scenes)
    rendering.attach(_HANDLERS, wanted)


def pack_previews(scene: Any) -> None:
    """So that an uncached file still renders the frame that it was saved at."""
    for kind in KINDS[:-1]:
        if not _is_uncached(scene):
            owned.release(scene, f"ocean.{kind}_preview")
        elif (image := owned.get(scene, f"ocean.{kind}_preview")) and image.is_dirty:
            image.pack()


def _on_timer() -> float | None:
    scene = bpy.context.scene
    if not capture.exists(scene):
        return None
    if _is_free(scene) and scene.session_uid not in problems:
        with guarded(scene):
            if region := state.views.moved(scene):
                state.eye = viewport.eye(scene, region)
                _preview(scene).show_mesh(scene, "view", state.eye)
                display.sync(scene)
            if time.monotonic() > state.changed + _REST and _is_uncached(scene):
                _preview(scene).refine(scene)
    return _LOOK


def _before_frame(scene: Any, *_others: Any) -> None:
    if _is_free(scene) and _is_uncached(scene):
        with guarded(scene):
            _preview(scene).show_waves(scene)
            _preview(scene).show_wake(scene)


def _after_frame(scene: Any, depsgraph: Any) -> None:
    if depsgraph.mode == "RENDER" or not _is_free(scene):
        return
    with guarded(scene):
        if fleet.unbaked(scene):
            _float(scene)
        refresh(scene, survey=False)
        if _is_uncached(scene):
            _preview(scene).stir(scene)


def _float(scene: Any) -> None:
    """Unbaked floaters start again from where they were put whenever time jumps."""
    boats, names = state.fleet, [obj.name_full for obj in fleet.unbaked(scene)]
    if boats and boats.frame == scene.frame_current and boats.names == names:
        return
    if boats and boats.names == names and follows(boats.frame, scene):
        boats.advance(scene, surface(scene))
    else:
        state.fleet = Fleet(scene, fleet.unbaked(scene))


_HANDLERS = (
    (bpy.app.handlers.frame_change_pre, _before_frame),
    (bpy.app.handlers.frame_change_post, _after_frame),
)


def shut_down() -> None:
    forget()
    vars(state).update(vars(_State()))
    rendering.attach(_HANDLERS, False)
    if bpy.app.timers.is_registered(_on_timer):
        bpy.app.timers.unregister(_on_timer)
