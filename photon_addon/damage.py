"""Finding cached frames that are missing or cut short. Blender would just show no water there."""

import json
import time
from dataclasses import dataclass
from typing import Any

import bpy

from ..formats import exr, frame_cache
from . import owned, sequences

# For each group of settings that has a cache: its images, and the names of their files.
_SEQUENCES = {
    "live": {"frames": "frame"},
    "ocean": {f"{kind}_frames": kind for kind in ("waves", "wake", "mesh")},
    "mist": {"frames": "mist"},
}


@dataclass
class _Checked:
    records: list[str]
    problems: dict[str, str]
    due: float


_checked: dict[int, _Checked] = {}  # by the scene's session_uid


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


def check(scene: Any) -> None:
    """A long cache takes a while, so a window looks at an unchanged one only now and then."""
    started, before = time.monotonic(), _checked.get(scene.session_uid)
    records = [getattr(scene.photon, group).record for group in _SEQUENCES]
    is_fresh = before and before.records == records and not any(before.problems.values())
    if before and is_fresh and started < before.due and not bpy.app.background:
        return
    problems = {group: _problem(scene, group) for group in _SEQUENCES}
    due = started + 100 * (time.monotonic() - started)
    _checked[scene.session_uid] = _Checked(records, problems, due)


def to(scene: Any, group: str) -> str:
    """The first problem of "live", "ocean" or "mist", as it was when last checked."""
    checked = _checked.get(scene.session_uid)
    return checked.problems[group] if checked else ""
