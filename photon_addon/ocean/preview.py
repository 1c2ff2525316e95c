"""An uncached ocean's images, written for the frame on show, and the mesh for the viewport."""

from dataclasses import replace
from typing import Any

import bpy
import numpy as np

from ...kernels.arrays import Array
from ...kernels.lod import mesh_image
from ...kernels.lod.bisection import Subdivision
from ...kernels.ocean.inputs import WakeRequest, WaveRequest
from ...kernels.worker.client import Job
from .. import owned
from ..capture import ocean as capture
from . import link
from .stirring import Stirring

KINDS = ("waves", "wake", "mesh", "view")
MOST_FRAMES_A_STEP = 4  # in a window; past that, playback has jumped

_STILL = 0.03  # of its height that an eye may move before the mesh follows


def follows(before: int | None, scene: Any) -> bool:
    """Whether the current frame comes soon enough after that one to be simulated on from it."""
    most = 10_000 if bpy.app.background else MOST_FRAMES_A_STEP
    return before is not None and 0 < scene.frame_current - before <= most


class Preview:
    def __init__(self, scene: Any) -> None:
        self.scene_uid = scene.session_uid
        self.waves: Array | None = None
        self.wake: Array | None = None
        self._shown: WaveRequest | None = None
        self._is_exact = False
        self._refining: Job | None = None
        self._stirring = Stirring()
        self._next_wake: WakeRequest | None = None
        self._meshes = {"mesh": Subdivision(), "view": Subdivision()}
        self._made_for: dict[str, tuple[Array, float]] = {}

    def _write(self, scene: Any, kind: str, pixels: Array) -> None:
        owned.write_preview(scene, f"ocean.{kind}_preview", f"Photon {kind.title()}", pixels)

    def _show(self, scene: Any, job: Job) -> None:
        self.waves = link.wait(job)
        self._shown = replace(job.argument, draft=False, afresh=False)
        self._is_exact = job.result.is_exact
        self._write(scene, "waves", self.waves)

    def stop_refining(self) -> None:
        if self._refining:
            link.worker.cancel(self._refining)
            self._refining = self._shown = None

    def show_waves(self, scene: Any) -> None:
        """A script gets the exact foam. A window gets a draft of it at once."""
        wanted = capture.waves(scene)
        if wanted != self._shown or scene.photon.ocean.waves_preview is None:
            self.stop_refining()
            before = self._shown
            # Playing on through a change keeps the foam, as when the wind is animated.
            carries_on = before and (before.sea == wanted.sea or before.frame == wanted.frame - 1)
            keeps_draft = carries_on and not self._is_exact
            request = replace(wanted, draft=not bpy.app.background, afresh=not carries_on)
            self._show(scene, link.submit(scene, request))
            self._is_exact &= not keeps_draft

    def refine(self, scene: Any) -> None:
        """Replace a draft, without waiting. Call it until it is done."""
        if self._refining:
            link.worker.poll(self._refining)
            if self._refining.finished:
                job, self._refining = self._refining, None
                self._show(scene, job)
        elif self._shown and not self._is_exact:
            self._refining = link.submit(scene, replace(self._shown, afresh=True))

    def stir(self, scene: Any) -> None:
        """Read what the next frame's wake needs. A jump in time calms the water."""
        if self._stirring.frame != scene.frame_current:
            if not follows(self._stirring.frame, scene):
                self._stirring = Stirring()
                self._calm(scene)
            self._next_wake = self._stirring.request(scene)

    def _calm(self, scene: Any) -> None:
        if self.wake is not None or scene.photon.ocean.wake_preview:
            self.wake = None
            self._write(scene, "wake", np.zeros((1, 1, 4), np.float32))

    def show_wake(self, scene: Any) -> None:
        """Wakes are a frame late, so that the mesh is built once for each."""
        request, self._next_wake = self._next_wake, None
        if request and follows(self._stirring.frame, scene):
            self.wake = link.wait(link.submit(scene, request))
            self._write(scene, "wake", self.wake)

    def show_mesh(self, scene: Any, kind: str, eye: Array | None = None) -> None:
        own = scene.photon.ocean
        reach = own.render_detail if kind == "mesh" else own.viewport_detail
        eyes = capture.eyes(scene, reach, eye)
        before, was = self._made_for.get(kind, (eyes, 0.0))
        still = was == reach and before.shape == eyes.shape and getattr(own, f"{kind}_preview")
        if not (still and (np.abs(eyes - before) <= _STILL * eyes[:, 2:]).all()):
            self._meshes[kind].update(eyes, reach)
            self._made_for[kind] = eyes, reach
            self._write(scene, kind, mesh_image.pixels(self._meshes[kind], eyes))
