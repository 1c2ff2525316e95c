"""Exporting a loop of the waves, a frame at a time."""

from collections.abc import Generator, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...errors import PhotonError
from ...formats import ocean_loop
from ...kernels.ocean.inputs import WaveRequest
from .. import compat
from ..bodies.authoring import require_number
from ..capture import ocean as capture
from ..slicing import Sliced, require_idle
from . import control, link

USUAL_FRAMES, MOST_FRAMES = 240, 10_000


class OceanExport(Sliced):
    hint = "Esc cancels."
    _work: Generator[None, None, None]

    def __init__(self, scene: Any, folder: Path, frames: int) -> None:
        self.manifest, self._frames, self._count = folder / ocean_loop.MANIFEST, frames, 0
        self._step = capture.step(scene)
        self._sea = replace(capture.sea(scene), loop=frames * self._step)
        super().__init__(scene)

    @property
    def done(self) -> float:
        return self._count / self._frames

    @property
    def stage(self) -> str:
        return f"Exporting {self._count + 1} of {self._frames}"

    def _run(self) -> Iterator[None]:
        with ocean_loop.export(self.manifest.parent, self._frames, self._step) as write:
            for self._count in range(self._frames):  # noqa: B020
                request = WaveRequest(self._sea, self._count, self._step, afresh=not self._count)
                write(self._count, (yield from link.follow(link.submit(self._scene, request))))
                yield

    def abandon(self) -> None:
        """An unfinished export is deleted."""
        super().abandon()
        self._work.close()


def begin(scene: Any, folder: Path, frames: int | None) -> OceanExport:
    require_idle()
    capture.require(scene)
    wanted = scene.photon.ocean.loop or USUAL_FRAMES if frames is None else frames
    count = int(require_number("The ocean's export", "frames", wanted, 2, MOST_FRAMES))
    if not capture.step(scene):
        raise PhotonError("The ocean's Speed is 0, so it has no loop. Raise it.")
    compat.expose_bundled_modules()
    control.forget()
    return OceanExport(scene, folder, count)
