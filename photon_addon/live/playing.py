"""Live water in the viewport: a step for each frame that the timeline advances.

The worker simulates the next frame while Blender draws this one, so the water answers a moving
object one frame late.
"""

import time
from typing import Any

import bpy

from ...kernels.live.frame import Frame
from ...kernels.live.jobs import Request
from .. import owned
from ..bodies import roles
from ..capture import live as capture
from ..capture import meshes
from ..capture.watcher import Watcher
from ..units import as_typed
from .link import Link, describe, seconds_a_frame

_MOST_FRAMES_A_STEP = 4  # in a window; beyond that the water falls behind, and Blender does not


class Player:
    current: "Player | None" = None

    def __init__(self, scene: Any) -> None:
        self.scene_uid, self._at = scene.session_uid, scene.frame_current
        self.frame: Frame | None = None  # the one on show
        self.milliseconds = 0.0  # to simulate a frame and put it in the image
        self._owed, self._bodies_touched = 1, False
        self._link, self.watcher = Link(scene.photon.device), Watcher()
        cell_size = as_typed(scene.photon.live.cell_size)
        with meshes.revealed(scene, capture.REVEALED):
            setup = capture.capture(scene, cell_size, self.watcher)
            self._bodies = capture.bodies_signature(scene)
        self._settings = capture.settings_signature(scene, cell_size)
        self.shown = describe(setup)
        self._link.ask(Request(setup=setup))

    @property
    def busy(self) -> bool:
        return self._link.job is not None

    def notice(self, scene: Any, depsgraph: Any, by_hand: bool) -> None:
        names = self.watcher.notice(depsgraph)
        # A script's edits show only with the next frame. Animation must not restart every frame.
        for obj in roles.having(scene, "RIVER", "LAKE") if by_hand or bpy.app.background else ():
            if obj.name_full in names and (by_hand or not (obj.animation_data or obj.parent)):
                self._bodies_touched = True

    def must_restart(self, scene: Any) -> bool:
        """Whether the timeline has gone back to its start, or the starting water has changed."""
        own, now = scene.photon.live, scene.frame_current
        start = scene.frame_preview_start if scene.use_preview_range else scene.frame_start
        screen = bpy.context.screen
        looping = bool(screen and screen.is_animation_playing and not screen.is_scrubbing)
        if now < self._at and (own.restart if looping else now <= start):
            return True
        if self._settings != capture.settings_signature(scene, as_typed(own.cell_size)):
            return True
        touched, self._bodies_touched = self._bodies_touched, False
        if not touched:
            return False
        with meshes.revealed(scene, ("RIVER", "LAKE")):
            return self._bodies != capture.bodies_signature(scene)

    def step(self, scene: Any) -> None:
        """Ask for the frames that the timeline has moved on by."""
        now, screen = scene.frame_current, bpy.context.screen
        looped = now < self._at and bool(screen and screen.is_animation_playing)
        self._owed += 1 if looped and not screen.is_scrubbing else max(now - self._at, 0)
        self._at = now
        if self.frame is None:
            self._owed = 1  # the time that starting takes is not made up
        elif self._owed and not self.busy:
            frames = self._owed if bpy.app.background else min(self._owed, _MOST_FRAMES_A_STEP)
            changes = self.watcher.changes(scene, frames * seconds_a_frame(scene))
            self._link.ask(Request(changes))
            self._owed = 0

    def show(self, scene: Any, patience: float) -> bool:
        """Put the worker's frame in the preview image, if it comes in time."""
        if not (found := self._link.answer(patience)):
            return False
        started = time.perf_counter()
        is_first, (self.frame, answer) = self.frame is None, found
        owned.write_preview(scene, "live.preview", "Photon Preview", self.frame.pixels)
        if not is_first:
            took = 1e3 * (answer.seconds + time.perf_counter() - started)
            self.milliseconds += (took - self.milliseconds) * (0.3 if self.milliseconds else 1)
        return True

    def stop(self) -> None:
        self._link.cancel()
