"""The ocean's worker, as Blender sees it."""

from collections.abc import Generator
from typing import Any

from ...kernels.arrays import Array
from ...kernels.ocean.inputs import WakeRequest, WaveRequest
from ...kernels.worker.client import Job, Worker
from ...kernels.worker.shared import Buffers
from .. import preferences
from ..slicing import SLICE

worker = Worker("ocean", "Try again")
_buffers = {WaveRequest: Buffers(), WakeRequest: Buffers()}


def submit(scene: Any, request: WaveRequest | WakeRequest, device: str = "") -> Job:
    preferences.start(worker, device or scene.photon.device)
    return worker.submit("ocean", request)


def pixels_of(job: Job) -> Array:
    """They stay as they are until the next but one of their kind is asked for."""
    return _buffers[type(job.argument)].open(job.result.pixels)


def follow(job: Job) -> Generator[None, None, Array]:
    while not job.finished:
        worker.poll(job, SLICE)
        if not job.finished:
            yield
    return pixels_of(job)


def wait(job: Job) -> Array:
    while not job.finished:
        worker.poll(job, 1.0)
    return pixels_of(job)
