"""A live session in the worker, as Blender sees it."""

from typing import Any

from ...kernels.live.frame import Frame
from ...kernels.live.inputs import Setup
from ...kernels.live.jobs import Answer, Request
from ...kernels.worker.client import Job, Worker
from ...kernels.worker.shared import Buffers
from .. import preferences
from ..units import as_typed

# Apart from the bake's, so that one never waits for the other.
worker = Worker("simulation", "Play or cache again")


def seconds_a_frame(scene: Any) -> float:
    render = scene.render
    return float(as_typed(scene.photon.live.speed) * as_typed(render.fps_base) / render.fps)


def describe(setup: Setup) -> dict[str, Any]:
    """What showing its frames needs."""
    kinds = {opening.material for opening in setup.first.openings if not opening.drains}
    if setup.domain:
        kinds |= {river.material for river in setup.domain.rivers}
        kinds |= {lake.material for lake in setup.domain.lakes}
    if setup.baked:
        kinds |= {kind for kind in range(1, 16) if (setup.baked.material == kind).any()}
    return {
        "origin": setup.origin,
        "only_kind": kinds.pop() if len(kinds) == 1 else 0,
        "in_bake": bool(setup.baked and (setup.domain is None or setup.domain.is_window)),
    }


class Link:
    def __init__(self, device: str) -> None:
        preferences.start(worker, device)
        self.job: Job | None = None
        self._buffers = Buffers()

    def ask(self, request: Request) -> None:
        self.job = worker.submit("live", request)

    def answer(self, patience: float) -> tuple[Frame, Answer] | None:
        """The frame stays as it is until the next but one is asked for."""
        if self.job is None:
            return None
        worker.poll(self.job, patience)
        if not self.job.finished:
            return None
        answer, self.job = self.job.result, None
        return Frame(self._buffers.open(answer.frame)), answer

    def cancel(self) -> None:
        if self.job:
            worker.cancel(self.job)
            self.job = None
