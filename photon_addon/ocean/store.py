"""The ocean's cache: a JSON record, and image sequences whose paths say where the frames are."""

import json
import zlib
from pathlib import Path
from typing import Any

from ...formats import exr, frame_cache
from .. import homes, owned, sequences
from ..capture import ocean as capture

VERSION = 1
FORMATS = {"waves": exr.HALF, "wake": exr.MIXED, "mesh": exr.FULL}


def checksum(*values: Any) -> int:
    return zlib.crc32(repr(values).encode())


def sea_checksum(scene: Any) -> int:
    return checksum(capture.sea(scene), capture.step(scene))


def record(scene: Any) -> dict[str, Any] | None:
    own = scene.photon.ocean
    owner = f"The ocean of scene '{scene.name}'"
    return sequences.record(own.record, own.waves_frames, VERSION, owner)


def current(scene: Any) -> dict[str, Any] | None:
    """The record, unless the sea has been changed since. Then the preview shows."""
    entries = record(scene)
    return entries if entries and sea_checksum(scene) in entries["seas"] else None


def folder_of(scene: Any) -> Path | None:
    return sequences.folder_of(scene.photon.ocean.waves_frames)


def prefix(scene: Any) -> str:
    return f"sea-{homes.prefix(scene)}"


def siblings(scene: Any) -> list[Path]:
    """This scene's caches on disk, finished or not."""
    return homes.caches(scene, f"{prefix(scene)}-*")


def save(scene: Any, folder: Path, entries: dict[str, Any]) -> None:
    for kind in FORMATS:
        path, file = f"ocean.{kind}_frames", frame_cache.frame_path(folder, 1, kind)
        if file.exists():
            sequences.point_at(scene, path, f"Photon {kind.title()} Frames", file)
        else:
            owned.release(scene, path)
    scene.photon.ocean.record = json.dumps({**entries, "version": VERSION})


def clear(scene: Any) -> None:
    folder = folder_of(scene)
    for kind in FORMATS:
        owned.release(scene, f"ocean.{kind}_frames")
    scene.photon.ocean.record = ""
    sequences.remove_unused(scene, {*siblings(scene), folder})
