"""A scene's cache: a JSON record, and an image sequence whose path says where the frames are."""

import json
from pathlib import Path
from typing import Any

from ...formats import frame_cache
from .. import homes, owned, sequences
from ..display import live

VERSION = 1


def record(scene: Any) -> dict[str, Any] | None:
    own = scene.photon.live
    owner = f"Scene '{scene.name}'"
    return sequences.record(own.record, own.frames, VERSION, owner)


def reel(scene: Any) -> live.Reel | None:
    if not (entries := record(scene)):
        return None
    shown = (entries[name] for name in ("only_kind", "in_bake", "first", "last", "seconds"))
    return live.Reel(scene.photon.live.frames, tuple(entries["origin"]), *shown)


def folder_of(scene: Any) -> Path | None:
    return sequences.folder_of(scene.photon.live.frames)


def save(scene: Any, folder: Path, entries: dict[str, Any]) -> None:
    sequences.point_at(scene, "live.frames", "Photon Frames", frame_cache.frame_path(folder, 1))
    scene.photon.live.record = json.dumps({**entries, "version": VERSION})


def tidy(scene: Any, also: Path | None) -> None:
    """Delete this scene's earlier caches."""
    sequences.remove_unused(scene, {*homes.caches(scene, f"{homes.prefix(scene)}-*"), also})


def clear(scene: Any) -> None:
    folder = folder_of(scene)
    owned.release(scene, "live.frames")
    scene.photon.live.record = ""
    tidy(scene, folder)
