"""Caching a range of frames. The button runs it a slice at a time; a script runs it to the end."""

import secrets
import time
import zlib
from collections.abc import Generator, Iterator
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import bpy
import numpy as np

from ...formats import frame_cache
from ...kernels.arrays import Array
from ...kernels.live.frame import Frame
from ...kernels.live.inputs import Changes, Setup
from ...kernels.live.jobs import Answer, Request
from ...kernels.live.ledger import Ledger
from .. import compat, homes
from ..capture import live as capture
from ..capture import meshes
from ..capture.watcher import Watcher
from ..slicing import SLICE, Sliced
from . import store
from .link import Link, describe, seconds_a_frame, worker

MAX_FRAMES = 100_000

_BETWEEN_CHECKPOINTS = 3.0  # s at least, and long enough that they cost a tenth of the time at most


@dataclass
class CacheReport(Ledger):
    """The ledger is that of the last frame simulated."""

    start: int = 0
    end: int = 0
    simulated: int = 0  # frames; the rest were cached already
    folder: Path = Path()
    device: str = ""
    seconds: float = 0.0

    def __str__(self) -> str:
        frames = f"frames {self.start} to {self.end}"
        if not self.simulated:
            return f"The cache of {frames} is up to date"
        return f"Cached {frames} in {self.seconds:.1f} s on {self.device}"


def signature(scene: Any, cell_size: float) -> int:
    """Of all that a cache depends on, but for the objects that a Watcher follows."""
    parts = capture.settings_signature(scene, cell_size), capture.bodies_signature(scene)
    return zlib.crc32(repr((parts, seconds_a_frame(scene))).encode())


class Caching(Sliced):
    def __init__(self, scene: Any, start: int, end: int, cell_size: float, device: str) -> None:
        self.report = CacheReport(start=start, end=end)
        self.watcher = Watcher()
        self._cell_size = cell_size
        self._before = store.folder_of(scene), scene.photon.live.record
        self._entries: dict[str, Any] = {}
        # For each frame that is written: a checksum of the scene, the file's size, and so on.
        self._inputs: list[int] = []
        self._notes: dict[str, list[int]] = {"sizes": [], "counts": [], "microseconds": []}
        compat.expose_bundled_modules()
        self._link = Link(device)
        super().__init__(scene)

    @property
    def done(self) -> float:
        return min(len(self._inputs) / (self.report.end - self.report.start + 1), 1.0)

    @property
    def stage(self) -> str:
        return f"Frame {self.report.start + len(self._inputs)}" if self._inputs else "Starting"

    def publish(self) -> None:
        """Make the frames so far the scene's cache."""
        if self._inputs:
            last = self.report.start + len(self._inputs) - 1
            entries = {**self._entries, "last": last, "inputs": self._inputs}
            entries["particles"] = self._notes["counts"]
            entries["milliseconds"] = float(np.median(self._notes["microseconds"]) / 1e3)
            store.save(self._scene, self.report.folder, entries)

    def replaced_another(self, scene: Any) -> bool:
        return self._before[0] not in (None, store.folder_of(scene))

    def abandon(self) -> None:
        super().abandon()
        self._link.cancel()

    def close(self, failed: bool = False) -> None:
        """After a failure, the cache that the scene had before stays its cache."""
        self.abandon()
        self.report.seconds = time.monotonic() - self._started
        self.report.device = worker.device.name if worker.device else ""
        if (scene := bpy.context.scene).session_uid != self.scene_uid:
            return
        folder, record = self._before
        if failed and folder and record and frame_cache.frame_path(folder, 1).exists():
            store.save(scene, folder, {})
            scene.photon.live.record = record
        elif self._inputs:
            self.publish()
            store.tidy(scene, folder)
        scene.frame_set(self._frame_before)

    def _begin(self) -> Setup:
        scene, self.watcher = self._scene, Watcher()
        scene.frame_set(self.report.start)
        with meshes.revealed(scene, capture.REVEALED):
            setup = capture.capture(scene, self._cell_size, self.watcher)
            key = signature(scene, self._cell_size)
        timing = {"first": self.report.start, "seconds": seconds_a_frame(scene)}
        self._entries = {**describe(setup), **timing, "signature": key}
        return setup

    def _read(self, number: int) -> Changes:
        """The scene at a frame, counted from 0."""
        scene = self._scene
        scene.frame_set(self.report.start + number)
        with meshes.revealed(scene, capture.REVEALED):
            return self.watcher.changes(scene, self._entries["seconds"])

    def _catch_up(
        self, saved: dict[str, Array], setup: Setup
    ) -> Generator[None, None, Changes | None]:
        """All that changes up to a checkpoint, if the scene still plays as it did then."""
        wanted, changes = self.report.end - self.report.start + 1, Changes()
        changes.openings, changes.ripple_centre = setup.first.openings, setup.first.ripple_centre
        for number, checksum in enumerate(saved["inputs"][:wanted]):
            if number:
                solids, changes = changes.solids, self._read(number)
                changes.seconds, changes.solids = 0.0, {**solids, **changes.solids}
            if checksum != self.watcher.checksum:
                return None
            yield
        return changes

    def _run(self) -> Iterator[None]:
        setup, report = self._begin(), self.report
        whole = (self._entries["signature"], self._entries["first"], self._entries["origin"])
        key = zlib.crc32(repr((whole, self.watcher.checksum)).encode())
        home, name = homes.home(self._scene), f"{homes.prefix(self._scene)}-{key:08x}"
        if (shown := self._before[0]) and shown.parent != home and shown.match(f"{name}-*"):
            frame_cache.copy(shown, home / shown.name)  # it is not ours to add to
        for folder in sorted(home.glob(f"{name}-*")):
            if not (saved := frame_cache.read_checkpoint(folder)):
                continue
            if changes := (yield from self._catch_up(saved, setup)):
                report.folder, wanted = folder, report.end - report.start + 1
                self._inputs = saved["inputs"][:wanted].tolist()
                self._notes = {key: saved[key][:wanted].tolist() for key in self._notes}
                first, volume, gained, lost, steps = saved["ledger"].tolist()
                self._note(Ledger(first, volume, gained, lost, int(steps)))
                if len(self._inputs) < wanted:
                    self._link.ask(Request(changes, setup, restore=saved))
                    yield from self._wait()
                    yield from self._simulate(Request(self._read(len(self._inputs))))
                return
            setup = self._begin()
        report.folder = home / f"{name}-{secrets.token_hex(3)}"
        described = {name: self._entries[name] for name in ("origin", "first", "seconds")}
        yield from self._simulate(Request(setup=setup), described)

    def _wait(self) -> Generator[None, None, tuple[Frame, Answer]]:
        while not (found := self._link.answer(SLICE)):
            yield
        return found

    def _simulate(
        self, request: Request, described: dict[str, Any] | None = None
    ) -> Iterator[None]:
        """The worker runs one frame while this writes the one before and reads the next."""
        folder, wanted = self.report.folder, self.report.end - self.report.start + 1
        request.checkpoint, due = len(self._inputs) + 1 == wanted, time.monotonic()
        self._link.ask(request)
        for number in range(len(self._inputs), wanted):
            checksum = self.watcher.checksum
            changes = self._read(number + 1) if number + 1 < wanted else None
            frame, answer = yield from self._wait()
            if changes:
                checkpoint = number + 2 == wanted or time.monotonic() > due
                due = time.monotonic() + _BETWEEN_CHECKPOINTS if checkpoint else due
                self._link.ask(Request(changes, checkpoint=checkpoint))
            if described and not number:
                frame_cache.begin(folder, described)
            self._notes["sizes"].append(frame_cache.write_frame(folder, number + 1, frame))
            self._notes["counts"].append(frame.particle_count)
            self._notes["microseconds"].append(round(1e6 * answer.seconds))
            self._inputs.append(checksum)
            self.report.simulated += 1
            if answer.checkpoint and answer.ledger:
                began = time.monotonic()
                self._write_checkpoint(answer.checkpoint, answer.ledger)
                due = max(due, began + 10 * (time.monotonic() - began))
            yield

    def _write_checkpoint(self, state: dict[str, Array], ledger: Ledger) -> None:
        self._note(ledger)
        own = {"inputs": self._inputs, **self._notes, "ledger": list(asdict(ledger).values())}
        arrays = {name: np.array(values) for name, values in own.items()}
        frame_cache.write_checkpoint(self.report.folder, {**state, **arrays})

    def _note(self, ledger: Ledger) -> None:
        vars(self.report).update(asdict(ledger))
