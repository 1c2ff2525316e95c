"""Telling whether the scene, at this frame, is still the one whose ocean was cached."""

from typing import Any

import numpy as np

from ..capture import bodies
from ..capture import ocean as capture
from . import store

_NEAR = 0.02  # m; a pose comes back from its keyframes a little rounded


def notes(scene: Any) -> dict[str, Any]:
    own, stirring = scene.photon.ocean, bodies.present(scene, *capture.STIRRING)
    settings = [
        (
            obj.photon.wake,
            obj.photon.radius,
            (obj.photon.blast.frame, obj.photon.blast.strength),
            [
                getattr(obj.photon.floater, name)
                for name in ("density", "ballast", "method", "drive")
            ],
            (
                obj.photon.floater.speed,
                obj.photon.floater.turn,
                len(getattr(obj.data, "vertices", "")),
            ),
        )
        for obj in stirring
    ]
    sea = (capture.wake_options(scene), own.level) if stirring else None
    places = [value for obj in stirring for value in capture.place_of(scene, obj)]
    camera = capture.eyes(scene, own.render_detail)[0]
    return {
        "settings": store.checksum(settings, sea),
        "places": np.round(places, 3).tolist(),
        "camera": np.round([*camera, own.render_detail], 3).tolist(),
    }


def status(scene: Any) -> str:
    """One of "cached", "not cached", "sea changed", "boats changed" and "camera changed"."""
    entries = store.record(scene)
    if not entries:
        return "not cached"
    if not store.current(scene):
        return "sea changed"
    if not entries["first"] <= scene.frame_current <= entries["last"]:
        return "not cached"
    now, then = notes(scene), entries["scenes"][scene.frame_current - entries["first"]]

    def moved(name: str) -> bool:
        return not np.allclose(now[name], then[name], rtol=0, atol=_NEAR)

    if now["settings"] != then["settings"] or moved("places"):
        return "boats changed"
    return "camera changed" if moved("camera") else "cached"
