"""The worker that draws the fluid and the light."""

from typing import Any

from ...kernels.arrays import Array
from ...kernels.screen.inputs import Answer, Request
from ...kernels.screen.view import View
from ...kernels.worker.client import Job, Worker
from ...kernels.worker.shared import Buffers
from .. import preferences
from ..capture import fluid as capture
from ..live import shown
from . import fluid, light

worker = Worker("shading", "Try again")
_buffers = Buffers()


def request(scene: Any, view: View, quality: str) -> Request:
    """For whichever of the fluid and the light map the scene has a use for."""
    found = capture.request(scene)
    if scene.photon.shading.fluid and fluid.uses_screen(scene):
        found.view = view
    if light.is_used(scene) and ((water := shown.current(scene)) or scene.photon.shading.fluid):
        found.lighting = capture.lighting(scene, found.cloud, view, quality, water)
    return found


def submit(scene: Any, kind: str, argument: Any) -> Job:
    preferences.start(worker, scene.photon.device)
    return worker.submit(kind, argument)


def images(answer: Answer) -> dict[str, Array]:
    """The fluid's stays as it is until the next but one is asked for."""
    found = {"fluid": _buffers.open(answer.fluid) if answer.fluid else None, "light": answer.light}
    return {name: pixels for name, pixels in found.items() if pixels is not None}
