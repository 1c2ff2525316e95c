"""A bake from start to finish. The button polls it from a timer; a script waits for it."""

import time
from typing import Any

import bpy

from ..errors import PhotonError
from ..kernels.maps import Report
from ..kernels.worker.client import Worker
from . import upkeep
from .capture import fingerprint, meshes
from .capture.live import for_settling
from .capture.scene import capture
from .display import store, surface
from .units import as_typed

worker = Worker()


class Bake:
    running: "Bake | None" = None

    def __init__(self, scene: Any, cell_size: float, device: str) -> None:
        if Bake.running:
            raise PhotonError("A bake is already running. Wait for it, or press Esc to cancel it.")
        self._started = time.monotonic()
        # Undo and file loading replace Python's references, so the scene is found again later.
        self._scene_uid = scene.session_uid
        cell_size = as_typed(cell_size)
        worker.start(device.lower())  # it warms up while the scene is read
        upkeep.sync(scene)
        with meshes.revealed(scene, fingerprint.BAKED_ROLES):
            settles = scene.photon.mode == "SETTLE"
            arrays = (for_settling if settles else capture)(scene, cell_size)
            self._fingerprint = fingerprint.take(scene, cell_size)
        self.job = worker.submit("settle" if settles else "bake", arrays)
        Bake.running = self

    def cancel(self) -> None:
        if Bake.running is self:
            Bake.running = None
            worker.cancel(self.job)

    def poll(self) -> Report | None:
        """Once the worker is done, put the water in the scene and give the report."""
        try:
            worker.poll(self.job)
        except BaseException:
            self.cancel()
            raise
        if not self.job.finished:
            return None
        Bake.running = None
        scene = next((s for s in bpy.data.scenes if s.session_uid == self._scene_uid), None)
        if scene is None:
            raise PhotonError("The scene was closed while it was baking. Bake again.")

        maps, report = self.job.result
        report.device = worker.device.name if worker.device else ""
        report.seconds = time.monotonic() - self._started
        store.save(scene, maps, report, self._fingerprint)
        surface.show(scene, maps)
        upkeep.sync(scene)
        if scene == bpy.context.scene:
            upkeep.catch_up()
        assert isinstance(report, Report)
        return report

    def wait(self) -> Report:
        try:
            while (report := self.poll()) is None:
                time.sleep(0.01)
        finally:
            self.cancel()
        return report
