"""What Blender asks of the worker's live session, and the answer."""

from dataclasses import dataclass

from ..arrays import Array
from ..worker.shared import Handle
from .inputs import Changes, Setup
from .ledger import Ledger


@dataclass
class Request:
    changes: Changes | None = None
    setup: Setup | None = None  # starts afresh
    restore: dict[str, Array] | None = None  # with a setup: a checkpoint to go on from
    checkpoint: bool = False


@dataclass
class Answer:
    frame: Handle
    seconds: float  # that the worker took
    checkpoint: dict[str, Array] | None = None
    ledger: Ledger | None = None  # comes with a checkpoint
