"""Finding cached frames that are missing or cut short. Blender would just show no water there."""

import json
from typing import Any

from ..formats import exr, frame_cache
from . import owned, sequences

# For each group of settings that has a cache: its images, and the names of their files.
_SEQUENCES = {
    "live": {"frames": "frame"},
    "ocean": {f"{kind}_frames": kind for kind in ("waves", "wake", "mesh")},
    "mist": {"frames": "mist"},
}


def _problem(scene: Any, group: str) -> str:
    entries = json.loads(getattr(scene.photon, group).record or "{}")
    first, last = entries.get("first", 1), entries.get("last", 0)
    for name, kind in _SEQUENCES[group].items():
        if not (folder := sequences.folder_of(owned.get(scene, f"{group}.{name}"))):
            continue
        if not folder.is_dir():
            return f"The cache is missing from {folder}. Put it back, or cache again."
        for frame in range(first, last + 1):
            if not exr.is_whole(path := frame_cache.frame_path(folder, frame - first + 1, kind)):
                return (
                    f"Frame {frame} is missing or cut short: {path}. Put it back, or cache again."
                )
    return ""


def problems(scene: Any) -> dict[str, str]:
    """The first for each of "live", "ocean" and "mist" that has one."""
    return {group: text for group in _SEQUENCES if (text := _problem(scene, group))}
