"""A scene's cache: a JSON record, and an image sequence whose path says where the frames are."""

import json
import zlib
from pathlib import Path
from typing import Any

import bpy

from ...errors import PhotonError
from ...formats import frame_cache
from ..display import live

VERSION = 1


def record(scene: Any) -> dict[str, Any] | None:
    own = scene.photon.live
    if not own.record or own.frames is None:
        return None
    entries: dict[str, Any] = json.loads(own.record)
    if entries["version"] > VERSION:
        raise PhotonError(
            f"Scene '{scene.name}' was cached by a newer Photon Water. Update it, or cache again."
        )
    return entries


def reel(scene: Any) -> live.Reel | None:
    if not (entries := record(scene)):
        return None
    shown = (entries[name] for name in ("only_kind", "in_bake", "first", "last", "seconds"))
    return live.Reel(scene.photon.live.frames, tuple(entries["origin"]), *shown)


def _resolved(path: str, library: Any = None) -> Path:
    return Path(bpy.path.abspath(path.replace("\\", "/"), library=library)).resolve()


def folder_of(scene: Any) -> Path | None:
    image = scene.photon.live.frames
    return _resolved(image.filepath, image.library).parent if image else None


def _temporary_home() -> Path:
    return Path(bpy.app.tempdir).resolve() / "photon_cache"


def home(scene: Any) -> Path:
    """Where this file's caches go. An unsaved file's are temporary until it is saved."""
    chosen, file = scene.photon.live.folder or "//", bpy.data.filepath
    if not file:
        return _temporary_home() if chosen.startswith("//") else _resolved(chosen) / "untitled"
    return _resolved(chosen) / Path(file).stem


def prefix(scene: Any) -> str:
    """Of the folders of a scene's caches. Its name may hold anything, so it is not used."""
    return f"{zlib.crc32(scene.name.encode()):08x}"


def save(scene: Any, folder: Path, entries: dict[str, Any]) -> None:
    own = scene.photon.live
    if folder_of(scene) != folder or live.is_shared(scene, "frames"):
        live.release(scene, "frames")
        path = str(frame_cache.frame_path(folder, 1))
        own.frames = live.data_image(bpy.data.images.load(path))
        own.frames.name, own.frames.source = "Photon Frames", "SEQUENCE"
        if bpy.data.filepath and (own.folder or "//").startswith("//"):
            own.frames.filepath = bpy.path.relpath(path)
    own.frames.buffers_free()  # or Blender keeps every frame that it has shown
    own.record = json.dumps({**entries, "version": VERSION})


def tidy(scene: Any, also: Path | None) -> None:
    """Delete this scene's caches that no scene shows. Another file's are never touched."""
    own_home = home(scene)
    used = {folder_of(other) for other in bpy.data.scenes}
    for folder in {*own_home.glob(f"{prefix(scene)}-*"), also} - used:
        if folder and folder.parent in (own_home, _temporary_home()):
            frame_cache.remove(folder)


def clear(scene: Any) -> None:
    folder = folder_of(scene)
    live.release(scene, "frames")
    scene.photon.live.record = ""
    tidy(scene, folder)


def bring_along(file: str) -> list[tuple[Any, str]]:
    """Copy temporary caches to beside a file that is about to be saved for the first time.

    Gives each image and its old path, to go back to if the file is not saved after all.
    """
    moved = []
    for scene in bpy.data.scenes if file and not bpy.data.filepath else ():
        folder, image = folder_of(scene), scene.photon.live.frames
        if folder and folder.parent == _temporary_home():
            chosen = scene.photon.live.folder.replace("\\", "/")
            beside = Path(chosen[2:] if chosen.startswith("//") else "photon_cache")
            beside = beside / Path(file).stem / folder.name
            frame_cache.copy(folder, Path(file).parent / beside)
            moved.append((image, image.filepath))
            image.filepath_raw = f"//{frame_cache.frame_path(beside, 1).as_posix()}"
    return moved
