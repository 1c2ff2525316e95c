"""Work on a range of frames that can be done a slice at a time. Only one runs at once."""

import time
from collections.abc import Callable, Iterator
from typing import Any, ClassVar

import bpy

from ..errors import PhotonError
from .bodies.authoring import require_local

SLICE = 0.05  # s


class Sliced:
    running: ClassVar[Any] = None  # each kind has its own
    hint = "Esc stops; frames are kept."

    def __init__(self, scene: Any) -> None:
        """A kind calls this once nothing more can refuse."""
        self.scene_uid, self._frame_before = scene.session_uid, scene.frame_current
        self.stop_wanted, self._started, self._work = False, time.monotonic(), self._run()
        type(self).running = self

    @property
    def is_running(self) -> bool:
        return type(self).running is self

    @property
    def done(self) -> float:
        raise NotImplementedError

    @property
    def stage(self) -> str:
        raise NotImplementedError

    def _run(self) -> Iterator[None]:
        raise NotImplementedError

    @property
    def _scene(self) -> Any:
        scene = bpy.context.scene
        if scene.session_uid != self.scene_uid:
            raise PhotonError("The scene was left while it was caching. Cache again to go on.")
        return scene

    def work(self, seconds: float = SLICE) -> bool:
        """For a moment. Gives True once all is done."""
        deadline = time.monotonic() + seconds
        return not any(time.monotonic() > deadline for _ in self._work)

    def finish(self, end: Callable[[bool], None] | None = None) -> None:
        """All the rest at once. `end` is then told whether it failed; Ctrl-C is no failure."""
        failed = False
        try:
            while not self.work():
                pass
        except Exception:
            failed = True
            raise
        finally:
            if end:
                end(failed)
            self.abandon()

    def abandon(self) -> None:
        type(self).running = None


def running() -> Sliced | None:
    return next((kind.running for kind in Sliced.__subclasses__() if kind.running), None)


def require_idle() -> None:
    if running():
        raise PhotonError("Frames are being cached. Wait for that, or press Esc to stop it.")


def require_free(scene: Any) -> None:
    """Before changing what a scene keeps."""
    require_idle()
    require_local(scene)
