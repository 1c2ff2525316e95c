"""The mist's cache: a JSON record, and an image sequence whose path says where the frames are."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from ...formats import frame_cache
from ...kernels.mist.atlas import Layout
from ...kernels.mist.clips import Shape
from .. import homes, owned, sequences
from ..capture import bodies
from ..capture import ocean as sea
from ..ocean.store import checksum
from . import feed

VERSION = 1


def record(scene: Any) -> dict[str, Any] | None:
    own = scene.photon.mist
    owner = f"The mist of scene '{scene.name}'"
    return sequences.record(own.record, own.frames, VERSION, owner)


def layout_of(entries: dict[str, Any]) -> Layout:
    return Layout(Shape(**entries["layout"]["shape"]), entries["layout"]["drops"])


def inputs(scene: Any) -> int:
    """A checksum of what the current frame is given, but for the shapes of solids."""
    own, photon = scene.photon.mist, scene.photon
    brushes = [
        (
            np.array(obj.matrix_world).round(3).tolist(),
            [getattr(obj.photon.brush, n) for n in _BRUSH],
        )
        for obj in bodies.present(scene, "BRUSH")
    ]
    centre = own.centre and sea.place_of(scene, own.centre).round(3).tolist()
    water = (photon.live.record, photon.bake.record[:50], sea.exists(scene) and sea.sea(scene))
    return checksum(
        feed.options(scene), [getattr(own, name) for name in _AIR], centre, brushes, water
    )


_BRUSH = ("is_box", "is_solid", "material", "rate", "speed")
_AIR = ("amount", "wind_speed", "wind_direction", "warm_up")


def status(scene: Any) -> str:
    """Of the current frame: "cached", "not cached" or "changed"."""
    entries = record(scene)
    if not (entries and entries["first"] <= scene.frame_current <= entries["last"]):
        return "not cached"
    return (
        "cached"
        if inputs(scene) == entries["inputs"][scene.frame_current - entries["first"]]
        else "changed"
    )


def folder_of(scene: Any) -> Path | None:
    return sequences.folder_of(scene.photon.mist.frames)


def prefix(scene: Any) -> str:
    return f"mist-{homes.prefix(scene)}"


def tidy(scene: Any, also: Path | None) -> None:
    sequences.remove_unused(scene, {*homes.caches(scene, f"{prefix(scene)}-*"), also})


def save(scene: Any, folder: Path, layout: Layout, first: int, checksums: list[int]) -> None:
    before = folder_of(scene)
    sequences.point_at(
        scene, "mist.frames", "Photon Mist Frames", frame_cache.frame_path(folder, 1, "mist")
    )
    entries = {"first": first, "last": first + len(checksums) - 1, "inputs": checksums}
    scene.photon.mist.record = json.dumps({**entries, "layout": asdict(layout), "version": VERSION})
    tidy(scene, before)


def clear(scene: Any) -> None:
    folder = folder_of(scene)
    owned.release(scene, "mist.frames")
    scene.photon.mist.record = ""
    tidy(scene, folder)
