"""Handlers that are attached only while they are needed, and knowing when a render is running."""

from collections.abc import Callable, Sequence
from typing import Any

import bpy
from bpy.app.handlers import persistent

Handlers = Sequence[tuple[list[Any], Callable[..., None]]]

_rendering: list[bool] = []
_users: set[int] = set()


def is_running() -> bool:
    """Known only while something is attached."""
    return bool(_rendering or bpy.app.is_job_running("RENDER"))


def _begins(*_arguments: Any) -> None:
    _rendering[:] = [True]


def _ends(*_arguments: Any) -> None:
    _rendering.clear()


_OWN = (
    (bpy.app.handlers.render_init, _begins),
    (bpy.app.handlers.render_complete, _ends),
    (bpy.app.handlers.render_cancel, _ends),
)


def attach(pairs: Handlers, wanted: bool) -> None:
    (_users.add if wanted else _users.discard)(id(pairs))
    for some, attached in ((pairs, wanted), (_OWN, bool(_users))):
        for handlers, handler in some:
            if attached and handler not in handlers:
                handlers.append(persistent(handler))
            elif handler in handlers and not attached:
                handlers.remove(handler)
    if not _users:
        _ends()
