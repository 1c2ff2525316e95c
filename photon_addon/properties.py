"""Short forms for declaring settings, which act at once when they change."""

from collections.abc import Callable
from typing import Any

import bpy
from bpy.props import FloatProperty, FloatVectorProperty

from .units import metres_per_unit

# Called with the scene after a setting changes.
on_change: list[Callable[[Any], None]] = []


def _scene_of(settings: Any) -> Any:
    owner = settings.id_data
    return owner if isinstance(owner, bpy.types.Scene) else bpy.context.scene


def changed(settings: Any, _context: Any) -> None:
    for callback in on_change:
        callback(_scene_of(settings))


def number(name: str, description: str, default: float, **limits: Any) -> Any:
    return FloatProperty(
        name=name, description=description, default=default, update=changed, **limits
    )


def shown(stored: str, name: str, description: str, signed: bool = False) -> Any:
    def get(settings: Any) -> float:
        return float(getattr(settings, stored) / metres_per_unit(_scene_of(settings)))

    def put(settings: Any, value: float) -> None:
        setattr(settings, stored, value * metres_per_unit(_scene_of(settings)))

    limits = {} if signed else {"min": 0}
    return FloatProperty(
        name=name, description=description, unit="LENGTH", get=get, set=put, **limits
    )


def overridable(group: Any) -> None:
    """Let a library override change a group's settings. Call it before the group is registered."""
    for declared in group.__annotations__.values():
        declared.keywords["override"] = {"LIBRARY_OVERRIDABLE"}


def color(name: str, description: str) -> Any:
    return FloatVectorProperty(
        name=name, description=description, subtype="COLOR", min=0, max=1, update=changed
    )
