"""The fluid and the light, cached frame by frame for the scene's camera.

The record holds two checksums for each frame: of the camera, and of everything else. A frame whose
checksums still hold is not drawn again, so caching resumes by itself.
"""

import json
import zlib
from collections.abc import Iterator
from typing import Any

import bpy
import numpy as np

from ...errors import PhotonError
from ...formats import exr, frame_cache
from ...kernels.screen.inputs import Request
from .. import compat, homes, owned, sequences
from ..capture import fluid as capture
from ..capture import meshes
from ..slicing import Sliced
from . import link, preview
from .fluid_nodes import FIRST_FRAME

VERSION = 1
_KINDS = ("fluid", "light")


def _checksum(value: Any, so_far: int = 0) -> int:
    if hasattr(value, "__dataclass_fields__"):
        value = list(vars(value).values())
    if isinstance(value, list):
        for part in value:
            so_far = _checksum(part, so_far)
        return so_far
    if isinstance(value, np.ndarray):
        return zlib.crc32(value.tobytes(), so_far)
    return zlib.crc32(repr(value).encode(), so_far)


def _read(scene: Any) -> tuple[Request, list[int]]:
    view = capture.camera_view(scene)
    with meshes.revealed(scene, ("FLUID",)):
        request = link.request(scene, view, scene.photon.shading.render_quality)
    rest = [request.cloud, request.sheets, request.style, request.lighting, bool(request.view)]
    return request, [_checksum(view), _checksum(rest)]


def record(scene: Any) -> dict[str, list[int]]:
    """Each cached frame's checksums."""
    entries = json.loads(scene.photon.shading.record or '{"version": 1, "frames": {}}')
    if entries["version"] > VERSION:
        raise PhotonError(
            f"The view of scene '{scene.name}' was cached by a newer Photon Water. Update it, or "
            "clear that cache."
        )
    return dict(entries["frames"])


def _folder(scene: Any) -> Any:
    own = scene.photon.shading
    return sequences.folder_of(own.fluid_frames or own.light_frames)


def _files_are_whole(scene: Any, request: Request, folder: Any) -> bool:
    number = scene.frame_current - FIRST_FRAME + 1
    kinds = [
        k for k, wanted in zip(_KINDS, (request.view, request.lighting), strict=True) if wanted
    ]
    return all(folder and exr.is_whole(frame_cache.frame_path(folder, number, k)) for k in kinds)


def status(scene: Any) -> str:
    """Of the current frame: "cached", "not cached", "camera changed" or "water changed"."""
    cached = record(scene).get(str(scene.frame_current))
    if cached is None:
        return "not cached"
    request, (camera, water) = _read(scene)
    if camera != cached[0]:
        return "camera changed"
    if water != cached[1]:
        return "water changed"
    return "cached" if _files_are_whole(scene, request, _folder(scene)) else "not cached"


def clear(scene: Any) -> None:
    folder = _folder(scene)
    for kind in _KINDS:
        owned.release(scene, f"shading.{kind}_frames")
    scene.photon.shading.record = ""
    sequences.remove_unused(scene, {folder})


class ViewCaching(Sliced):
    def __init__(self, scene: Any, start: int, end: int) -> None:
        if not preview.is_wanted(scene):
            raise PhotonError(
                f"Scene '{scene.name}' has no screen-space fluid, and no light from moving "
                "water, so there is no view to cache. Cache live water, or mark points as Fluid."
            )
        if scene.photon.live.enabled:
            raise PhotonError("Water that is only playing is not kept. Cache it first.")
        capture.camera_view(scene)
        compat.expose_bundled_modules()
        self.start, self.end, self.drawn, self._at = start, end, 0, start
        self._folder = homes.home(scene) / f"view-{homes.prefix(scene)}"
        self._before = _folder(scene)
        self._frames = record(scene) if self._before == self._folder else {}
        self._files: dict[str, Any] = {}
        preview.state.paused, preview.state.job = True, None
        super().__init__(scene)

    @property
    def done(self) -> float:
        return (self._at - self.start) / (self.end - self.start + 1)

    @property
    def stage(self) -> str:
        return f"Frame {self._at}"

    def abandon(self) -> None:
        super().abandon()
        preview.state.paused = False

    def close(self, failed: bool = False) -> None:
        """Frames that were finished are kept, even after a failure."""
        self.abandon()
        if (scene := bpy.context.scene).session_uid != self.scene_uid:
            return
        if self._files and not (failed and self._before not in (None, self._folder)):
            for kind in _KINDS:
                path = f"shading.{kind}_frames"
                if kind in self._files:
                    sequences.point_at(
                        scene, path, f"Photon {kind.title()} Frames", self._files[kind]
                    )
                else:
                    owned.release(scene, path)
            scene.photon.shading.record = json.dumps({"version": VERSION, "frames": self._frames})
            sequences.remove_unused(scene, {self._before})
        scene.frame_set(self._frame_before)

    def _run(self) -> Iterator[None]:
        for self._at in range(self.start, self.end + 1):  # noqa: B020
            (scene := self._scene).frame_set(self._at)
            request, checksums = _read(scene)
            if self._frames.get(str(self._at)) != checksums or not _files_are_whole(
                scene, request, self._folder
            ):
                job = link.submit(scene, "screen", request)
                while not job.finished:
                    link.worker.poll(job, 0.05)
                    yield
                self._frames.pop(str(self._at), None)
                for kind, pixels in link.images(job.result).items():
                    path = frame_cache.frame_path(self._folder, self._at - FIRST_FRAME + 1, kind)
                    frame_cache.write_image(path, pixels)
                    self._files[kind] = path
                self._frames[str(self._at)] = checksums
                self.drawn += 1
            for image in (scene.photon.live.frames, scene.photon.shading.fluid_frames):
                if image:
                    image.buffers_free()  # or Blender keeps every frame that it has shown
            yield
