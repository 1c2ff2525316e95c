"""The timers that wake modal operators. Blender leaves them running if the add-on is disabled."""

from typing import Any

import bpy

_running: list[Any] = []


def start(context: Any, seconds: float) -> Any:
    _running.append(context.window_manager.event_timer_add(seconds, window=context.window))
    return _running[-1]


def stop(timer: Any) -> None:
    if timer in _running:
        _running.remove(timer)
        bpy.context.window_manager.event_timer_remove(timer)


def stop_all() -> None:
    while _running:
        stop(_running[-1])
