"""What belongs to the machine, not to a file. Under pip, the defaults hold."""

from typing import Any

import bpy

from ..kernels.worker.client import Worker

PACKAGE = __name__.rsplit(".", 2)[0]


def _get(name: str, default: Any) -> Any:
    addon = bpy.context.preferences.addons.get(PACKAGE)
    return getattr(addon and addon.preferences, name, default)


def cache_folder() -> str:
    return str(_get("cache_folder", ""))


def memory_limit() -> int:
    """In bytes, or 0."""
    return round(float(_get("memory_limit", 0.0)) * 2**30)


def start(worker: Worker, device: str) -> None:
    """A scene's or a call's device wins, unless it is automatic."""
    worker.memory_limit = memory_limit()
    worker.start((_get("device", "AUTO") if device.upper() == "AUTO" else device).lower())
