"""Where a file's cached image sequences are on disk. Each image's own path records that."""

import json
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import bpy

from ..errors import PhotonError
from ..formats import frame_cache
from . import compat, homes, owned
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


def folder_of(image: Any) -> Path | None:
    return homes.resolved(image.filepath, image.library).parent if image else None


def _as_stored(scene: Any, file: Path, blend: str) -> str:
    """From the .blend that Blender is working in, if `blend` and the file are to move together.

    Save As then turns the path from that folder to the new one. It follows no links as it does.
    """
    beside, start = Path(blend).resolve().parent, Path(bpy.data.filepath or blend).parent
    if not (blend and homes.chosen(scene).startswith("//")):
        return str(file)
    try:
        unresolved = Path(blend).parent / os.path.relpath(file, beside)
        return f"//{Path(os.path.relpath(unresolved, start)).as_posix()}"
    except ValueError:  # it is on another drive
        return str(file)


def point_at(scene: Any, path: str, label: str, file: Path) -> None:
    """Make one of the scene's images the sequence that a file belongs to."""
    if folder_of(owned.get(scene, path)) != file.parent or owned.is_shared(scene, path):
        owned.release(scene, path)
        image = owned.put(scene, path, owned.as_data(bpy.data.images.load(str(file))))
        image.name, image.source = label, "SEQUENCE"
        image.filepath = _as_stored(scene, file, bpy.data.filepath)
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
        if folder and homes.is_ours(scene, folder):
            frame_cache.remove(folder)


def _local(scene: Any) -> Iterator[tuple[Any, Path]]:
    """Each of its images that is not linked, with the file that it points at."""
    for image in () if scene.library else (owned.get(scene, path) for path in _ALL):
        if image and not image.library:
            yield image, homes.resolved(image.filepath)


def bring_along(file: str) -> list[tuple[Any, str]]:
    """Give a file that is about to be saved its own copy of caches that are not yet its own.

    They are hard links where the disk has those. Gives each image and its old path, to go back to
    if Blender does not then work in that file.
    """
    moves, copied, is_same = {}, set(), file == bpy.data.filepath
    for scene in bpy.data.scenes if file else ():
        for image, frame in _local(scene):
            folder, to = frame.parent, homes.home(scene, file) / frame.parent.name
            stays = folder == to or (is_same and homes.is_named_for(folder.parent, file))
            if folder.is_dir() and not stays and image not in moves:
                if folder not in copied:
                    frame_cache.copy(folder, to)
                    copied.add(folder)
                moves[image] = _as_stored(scene, to / frame.name, file)
    before = [(image, image.filepath) for image in moves]
    for image, path in moves.items():
        image.filepath_raw = path
    return before


def follow() -> None:
    """Point at the file's own copy of each cache that is missing from where it was."""
    for scene in bpy.data.scenes:
        for image, frame in _local(scene):
            moved = homes.home(scene) / frame.parent.name / frame.name
            if not frame.exists() and moved.exists():
                image.filepath = _as_stored(scene, moved, bpy.data.filepath)


def find_again(scene: Any) -> None:
    """Blender does not try again to read an image that it failed to."""
    follow()
    for image in filter(None, (owned.get(scene, path) for path in _ALL)):
        image.reload()
        image.update_tag()
