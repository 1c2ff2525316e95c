"""The live water's account of its volume."""

from dataclasses import dataclass


@dataclass
class Ledger:
    """In m³. `volume`, on the grid and in the air, is `first + gained - lost`."""

    first: float = 0.0
    volume: float = 0.0
    gained: float = 0.0
    lost: float = 0.0
    steps: int = 0
