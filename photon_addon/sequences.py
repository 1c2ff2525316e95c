"""Where a file's cached image sequences are on disk. Each image's own path records that."""

import json
import zlib
from pathlib import Path
from typing import Any

import bpy

from ..errors import PhotonError
from ..formats import frame_cache
from . import compat, owned
from .assign import assign

_ALL = (
    "live.frames",
    "mist.frames",
    *(f"shading.{kind}_frames" for kind in ("fluid", "light")),
    *(f"ocean.{kind}_frames" for kind in ("waves", "wake", "mesh")),
)


def record(text: str, frames: Any, version: int, owner: str) -> dict[str, Any] | None:
    """A cache's JSON record, if it has one and its frames. `owner` starts a sentence."""
    if not text or frames is None:
        return None
    entries: dict[str, Any] = json.loads(text)
    if entries["version"] > version:
        raise PhotonError(f"{owner} was cached by a newer Photon Water. Update it, or cache again.")
    return entries


def resolved(path: str, library: Any = None) -> Path:
    return Path(bpy.path.abspath(path.replace("\\", "/"), library=library)).resolve()


def folder_of(image: Any) -> Path | None:
    return resolved(image.filepath, image.library).parent if image else None


def _temporary_home() -> Path:
    return Path(bpy.app.tempdir).resolve() / "photon_cache"


def home(scene: Any, file: str = "") -> Path:
    """Where this file's caches go. An unsaved file's are temporary until it is saved."""
    chosen, file = scene.photon.live.folder or "//", file or bpy.data.filepath
    if not file:
        return _temporary_home() if chosen.startswith("//") else resolved(chosen) / "untitled"
    beside = str(Path(file).parent / chosen[2:]) if chosen.startswith("//") else chosen
    return resolved(beside) / Path(file).stem


def is_ours(scene: Any, folder: Path) -> bool:
    """Whether a cache is this file's, and no other's."""
    return folder.parent in (home(scene), _temporary_home())


def prefix(scene: Any) -> str:
    """Of the folders of a scene's caches. Its name may hold anything, so it is not used."""
    return f"{zlib.crc32(scene.name.encode()):08x}"


def point_at(scene: Any, path: str, label: str, file: Path) -> None:
    """Make one of the scene's images the sequence that a file belongs to."""
    if folder_of(owned.get(scene, path)) != file.parent or owned.is_shared(scene, path):
        owned.release(scene, path)
        image = owned.put(scene, path, owned.as_data(bpy.data.images.load(str(file))))
        image.name, image.source = label, "SEQUENCE"
        if bpy.data.filepath and (scene.photon.live.folder or "//").startswith("//"):
            image.filepath = bpy.path.relpath(str(file))
    image = owned.get(scene, path)
    image.buffers_free()  # or Blender keeps every frame that it has shown, as it was then
    image.update_tag()


def show_in(material: Any, images: dict[str, Any], first: int, last: int) -> None:
    """Give a material's labelled nodes their images, to play over these frames."""
    timing = {"frame_start": first, "frame_duration": last - first + 1, "frame_offset": 0}
    for node in compat.shader_tree(material).nodes if material and not material.library else ():
        if node.type == "TEX_IMAGE" and node.label in images:
            assign(node, "image", images[node.label])
            for name, value in {**timing, "use_auto_refresh": True}.items():
                assign(node.image_user, name, value)


def remove_unused(scene: Any, folders: set[Path | None]) -> None:
    """Delete those of these caches that no scene shows. Another file's are never touched."""
    used = {folder_of(owned.get(other, path)) for other in bpy.data.scenes for path in _ALL}
    for folder in folders - used:
        if folder and is_ours(scene, folder):
            frame_cache.remove(folder)


def bring_along(file: str) -> list[tuple[Any, str]]:
    """Copy temporary caches to beside a file that is about to be saved for the first time.

    Gives each image and its old path, to go back to if the file is not saved after all.
    """
    moved, copied = [], set()
    for scene in bpy.data.scenes if file and not bpy.data.filepath else ():
        chosen = scene.photon.live.folder.replace("\\", "/")
        for image in (owned.get(scene, path) for path in _ALL):
            if (folder := folder_of(image)) and folder.parent == _temporary_home():
                beside = Path(chosen[2:] if chosen.startswith("//") else "photon_cache")
                beside = beside / Path(file).stem / folder.name
                if folder not in copied:
                    frame_cache.copy(folder, Path(file).parent / beside)
                    copied.add(folder)
                moved.append((image, image.filepath))
                image.filepath_raw = f"//{(beside / Path(image.filepath).name).as_posix()}"
    return moved
