"""Caching the ocean and baking its floaters' motion, in one pass through the frames.

Simulating is quick, and writing is not. So it always simulates from the start, but a file whose
checksum an earlier cache holds, even one that was killed, is linked and not written again.
"""

import secrets
import time
from collections.abc import Generator, Iterator
from pathlib import Path
from typing import Any

import bpy

from ...errors import PhotonError
from ...formats import frame_cache
from ...kernels.arrays import Array
from ...kernels.lod import mesh_image
from ...kernels.lod.bisection import Subdivision
from .. import compat, homes, sequences
from ..capture import bodies, meshes
from ..capture import ocean as capture
from ..floating import keyframes
from ..floating.fleet import Fleet
from ..live.caching import CacheReport
from ..slicing import Sliced
from . import coast, control, link, shown, staleness, store
from .stirring import Stirring


def _earlier_files(scene: Any) -> dict[tuple[str, int], Path]:
    """By kind and checksum. The scene's own cache comes last, and so wins."""
    found = {}
    for folder in filter(None, [*store.siblings(scene), store.folder_of(scene)]):
        for kind, files in frame_cache.description(folder).get("files", {}).items():
            for number, (checksum, size) in enumerate(files, 1):
                path = frame_cache.frame_path(folder, number, kind)
                if path.exists() and path.stat().st_size == size:
                    found[kind, checksum] = path
    return found


class OceanCaching(Sliced):
    def __init__(self, scene: Any, start: int, end: int, device: str, writes: bool) -> None:
        """Unless it `writes`, it only bakes the motion."""
        self._floaters = [obj.name_full for obj in bodies.present(scene, "FLOATER")]
        if writes:
            capture.require(scene)
        elif not self._floaters:
            raise PhotonError(f"Scene '{scene.name}' has no floater. Mark an object as one first.")
        compat.expose_bundled_modules()
        self.report, self._device, self.writes = CacheReport(start=start, end=end), device, writes
        self.report.folder = homes.home(scene) / f"{store.prefix(scene)}-{secrets.token_hex(3)}"
        self._earlier = _earlier_files(scene) if writes else {}
        self._files: dict[str, list[tuple[int, int]]] = {}
        self._entries: dict[str, Any] = {"first": start, "seas": [], "scenes": []}
        self._fleet: Fleet | None = None
        self._count = 0
        control.forget()
        super().__init__(scene)

    @property
    def done(self) -> float:
        return self._count / (self.report.end - self.report.start + 1)

    @property
    def stage(self) -> str:
        return f"Frame {self.report.start + self._count}"

    def _keep(self, kind: str, checksum: int, pixels: Array | None) -> bool:
        """Gives whether it had to be written."""
        path = frame_cache.frame_path(self.report.folder, self._count + 1, kind)
        if earlier := self._earlier.get((kind, checksum)):
            frame_cache.link(earlier, path)
        else:
            assert pixels is not None
            frame_cache.write_image(path, pixels, store.FORMATS[kind])
        if not self._count:  # before a sequence starts, a material looks for its frame 0
            frame_cache.link(path, frame_cache.frame_path(self.report.folder, 0, kind))
        self._files.setdefault(kind, []).append((checksum, path.stat().st_size))
        return earlier is None

    def _ask(self, request: Any) -> Generator[None, None, Array]:
        return link.follow(link.submit(self._scene, request, self._device))

    def _run(self) -> Iterator[None]:
        report, stirring, mesh = self.report, Stirring(), Subdivision()
        waves, wake, due = None, None, time.monotonic()
        control.pause(self._scene, True)
        for frame in range(report.start, report.end + 1):
            (scene := self._scene).frame_set(frame)
            request, is_sea = capture.waves(scene), capture.exists(scene)
            checksums = {"waves": store.checksum(request)}
            if is_sea and not self._count:
                coast.update(scene)
            is_needed = self._floaters or capture.followed(scene)
            if is_sea and (is_needed or ("waves", checksums["waves"]) not in self._earlier):
                request.afresh = waves is None
                waves = yield from self._ask(request)
            scene = self._scene
            if self._fleet:
                self._fleet.advance(
                    scene, None if waves is None else shown.surface(scene, waves, wake)
                )
            elif self._floaters:
                self._fleet = Fleet(scene, bodies.present(scene, "FLOATER"))
            with meshes.revealed(scene, capture.STIRRING):
                stirred = stirring.request(scene) if is_sea else None
            if stirred:
                wake, checksums["wake"] = (yield from self._ask(stirred)), stirring.checksum
            if self.writes:
                scene = self._scene
                eyes = capture.eyes(scene, reach := scene.photon.ocean.render_detail)
                mesh.update(eyes, reach)
                checksums["mesh"] = store.checksum(eyes.tolist(), reach)
                images = {"waves": waves, "wake": wake, "mesh": mesh_image.pixels(mesh, eyes)}
                written = [
                    self._keep(kind, value, images[kind]) for kind, value in checksums.items()
                ]
                report.simulated += any(written)
                self._entries["seas"].append(store.sea_checksum(scene))
                self._entries["scenes"].append(staleness.notes(scene))
            else:
                report.simulated += 1
            self._count += 1
            if self.writes and (began := time.monotonic()) > due:  # a twentieth of the time at most
                frame_cache.begin(report.folder, {"files": self._files})
                due = began + 20 * (time.monotonic() - began)
            yield

    def abandon(self) -> None:
        super().abandon()
        for scene in (one for one in bpy.data.scenes if one.session_uid == self.scene_uid):
            control.pause(scene, False)

    def close(self, failed: bool = False) -> None:
        """After a failure, the cache and the motion that the scene had before stay."""
        report, scene = self.report, bpy.context.scene
        report.seconds = time.monotonic() - self._started
        report.device = link.worker.device.name if link.worker.device else "CPU"
        try:
            if scene.session_uid == self.scene_uid and self._count and not failed:
                if self.writes:
                    self._publish(scene)
                if self._fleet:
                    self._fleet.bake(scene, self._count)
        finally:
            if scene.session_uid == self.scene_uid:
                keyframes.mute(scene, False)
                scene.frame_set(self._frame_before)
            self.abandon()

    def _publish(self, scene: Any) -> None:
        """A cache that has not changed keeps its folder, so that the saved file still finds it."""
        before = store.folder_of(scene)
        files = {kind: list(map(list, own[: self._count])) for kind, own in self._files.items()}
        if (
            before
            and not self.report.simulated
            and frame_cache.description(before).get("files") == files
        ):
            self.report.folder = before
        else:
            frame_cache.begin(self.report.folder, {"files": files})
        last = self.report.start + self._count - 1
        store.save(scene, self.report.folder, {**self._entries, "last": last})
        sequences.remove_unused(scene, {*store.siblings(scene), before})
