"""Answering requests for the ocean, in the worker."""

from collections.abc import Callable
from pathlib import Path

import numpy as np

from ..arrays import Array
from ..worker.shared import Buffers
from . import layout
from .coast import Coast
from .inputs import Answer, WakeRequest, WaveRequest
from .stamps import Stamper
from .surface import Surface
from .wake import Wake
from .waves import Waves

_CALM = 2e-4  # less is written as zero, which a cache packs into nothing


class Service:
    def __init__(self, folder: Path) -> None:
        self._folder, self._waves = folder, Waves()
        self._buffers = {"waves": Buffers("waves"), "wake": Buffers("wake")}
        self._pixels: Array | None = None
        self._wake: Wake | None = None
        self._stamper = Stamper()
        self._coast: Coast | None = None

    def _allocate(self, kind: str, shape: tuple[int, ...]) -> tuple[Answer, Array]:
        handle = self._buffers[kind].allocate(self._folder, shape, cleared=False)
        return Answer(handle), self._buffers[kind].open(handle)

    def waves(self, request: WaveRequest, progress: Callable[[float, str], None]) -> Answer:
        answer, self._pixels = self._allocate("waves", (layout.ROWS, layout.SIZE, 4))
        if request.afresh:
            self._waves.forget()
        moment = (request.sea, request.frame, request.step)
        answer.is_exact = self._waves.draw(*moment, self._pixels, request.draft, progress)
        return answer

    def wake(self, request: WakeRequest) -> Answer:
        assert self._pixels is not None
        if request.afresh or self._wake is None or self._wake.options != request.options:
            self._wake, self._stamper = Wake(request.options), Stamper()
            self._coast = request.coast
        sea = Surface(self._pixels, request.level, self._coast)
        stamps = self._stamper.stamp(
            request.grid, request.hulls, request.blasts, request.seconds, sea.heights
        )
        drawn = self._wake.step(stamps, request.seconds)
        answer, pixels = self._allocate("wake", (len(drawn) + 1, *drawn.shape[1:]))
        pixels[:-1], pixels[-1] = drawn * (np.abs(drawn) > _CALM), 0
        pixels[-1, :4, 0] = layout.VERSION, *request.grid.origin, request.grid.cell_size
        return answer


_services: list[Service] = []


def answer(
    request: WaveRequest | WakeRequest, folder: Path, progress: Callable[[float, str], None]
) -> Answer:
    if not _services:
        _services.append(Service(folder))
    if isinstance(request, WaveRequest):
        return _services[0].waves(request, progress)
    return _services[0].wake(request)
