"""Caching the mist. The worker runs one frame while this writes the one before."""

import secrets
import time
from collections.abc import Generator, Iterator
from dataclasses import asdict
from typing import Any

import bpy

from ...errors import PhotonError
from ...formats import frame_cache
from ...kernels.arrays import Array
from ...kernels.mist.atlas import Layout
from ...kernels.worker.client import Job
from .. import compat, homes
from ..live.caching import CacheReport
from ..slicing import SLICE, Sliced
from . import feed, link, store


class MistCaching(Sliced):
    def __init__(self, scene: Any, start: int, end: int, device: str) -> None:
        if not feed.exists(scene):
            raise PhotonError(f"Scene '{scene.name}' has no mist. Add it, or call api.make_mist.")
        if scene.photon.live.enabled:
            raise PhotonError("Water that is only playing is not kept. Cache it first, or stop it.")
        compat.expose_bundled_modules()
        self.feed, self._device = feed.Feed(scene), device
        self._layout = Layout(self.feed.options.shape, self.feed.options.drops)
        folder = homes.home(scene) / f"{store.prefix(scene)}-{secrets.token_hex(3)}"
        self.report, self._job = CacheReport(start=start, end=end, folder=folder), Job(0, "", None)
        self._checksums: list[int] = []
        super().__init__(scene)

    @property
    def done(self) -> float:
        return self.report.simulated / (self.report.end - self.report.start + 1)

    @property
    def stage(self) -> str:
        count = self.report.simulated
        return (
            f"Frame {self.report.start + count}" if count else f"Warming up: {self._job.done:.0%}"
        )

    def _read(self, frame: int) -> Any:
        (scene := self._scene).frame_set(frame)
        self._checksums.append(store.inputs(scene))
        for image in (scene.photon.live.frames, scene.photon.mist.frames):
            if image:
                image.buffers_free()  # or Blender keeps every frame that it has shown
        return self.feed.request(scene)

    def _wait(self) -> Generator[None, None, Array]:
        while (pixels := link.answer(self._job, SLICE)) is None:
            yield
        return pixels

    def _run(self) -> Iterator[None]:
        report = self.report
        self._job = link.submit(self._scene, self._read(report.start), self._device)
        frame_cache.begin(report.folder, {"first": report.start, "layout": asdict(self._layout)})
        for frame in range(report.start, report.end + 1):
            following = self._read(frame + 1) if frame < report.end else None
            pixels = yield from self._wait()
            if following:
                self._job = link.submit(self._scene, following, self._device)
            path = frame_cache.frame_path(report.folder, report.simulated + 1, "mist")
            frame_cache.write_image(path, pixels)
            if frame == report.start:  # before a sequence starts, a material looks for its frame 0
                frame_cache.link(path, frame_cache.frame_path(report.folder, 0, "mist"))
            report.simulated += 1
            yield

    def abandon(self) -> None:
        super().abandon()
        link.worker.cancel(self._job)

    def close(self, failed: bool = False) -> None:
        """After a failure, the cache that the scene had before stays its cache."""
        self.abandon()
        report, scene = self.report, bpy.context.scene
        report.seconds = time.monotonic() - self._started
        report.device = link.worker.device.name if link.worker.device else ""
        if scene.session_uid == self.scene_uid:
            if report.simulated and not failed:
                store.save(
                    scene,
                    report.folder,
                    self._layout,
                    report.start,
                    self._checksums[: report.simulated],
                )
            store.tidy(scene, None)
