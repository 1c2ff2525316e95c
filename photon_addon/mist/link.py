"""The mist's worker, as Blender sees it."""

from typing import Any

from ...kernels.arrays import Array
from ...kernels.mist.inputs import Request
from ...kernels.worker.client import Job, Worker
from ...kernels.worker.shared import Buffers
from .. import preferences

worker = Worker("mist", "Play or cache again")
_buffers = Buffers()


def submit(scene: Any, request: Request, device: str = "") -> Job:
    preferences.start(worker, device or scene.photon.device)
    return worker.submit("mist", request)


def answer(job: Job, patience: float) -> Array | None:
    """The image stays as it is until the next but one is asked for."""
    worker.poll(job, patience)
    return _buffers.open(job.result) if job.finished else None
