"""Running live water until it is steady, and averaging it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...errors import PhotonError
from ..arrays import Array
from ..flow.network import Network
from . import fields as f
from .openings import Edge, Tap
from .simulation import Simulation
from .spill import spill_levels

_BALANCE = 0.01  # steady: what leaves is within this share of what enters
_STEPS_A_LOOK = 240
_CALM_LOOKS = 4
_MOST_STEPS = 300_000
_SAMPLES, _STEPS_A_SAMPLE = 48, 24
_HOLLOW = 0.02  # m


@dataclass
class Settled:
    depth: Array
    level: Array  # in the world's heights
    faces: Array  # (2, ny, nx): the flux through each cell's west and south face
    fluctuation: Array  # root-mean-square of the flux about its mean
    steady: bool


class _Hollows:
    """A pond could take hours to fill. One that water has reached is filled to its brim at once."""

    def __init__(self, simulation: Simulation) -> None:
        self._water = water = simulation.water
        bed, *sills = (water.planes.read(plane) for plane in (f.BED, f.SILL, f.SILL + 1))
        exits = np.full(bed.shape, np.inf, np.float32)
        edges, taps = water.edge_table[1:], water.tap_table[1:]
        taps = taps[(taps[:, Tap.RATE] < 0) | (taps[:, Tap.OUTLET] > 0)]
        exits[edges[:, Edge.Y].astype(int), edges[:, Edge.X].astype(int)] = edges[:, Edge.LEVEL]
        outlets = np.where(taps[:, Tap.OUTLET] > 0, taps[:, Tap.LEVEL], -f.WALL)
        exits[taps[:, Tap.Y].astype(int), taps[:, Tap.X].astype(int)] = outlets
        if np.isinf(exits).all() and (water.tap_table[:, Tap.RATE] > 0).any():
            raise PhotonError(
                "The water has nowhere to go, so it cannot settle. Open an edge, or add a drain."
            )
        brim = spill_levels(bed, np.stack(sills), exits)
        self._full = np.where(brim < f.WALL, brim - bed, 0)
        self._network = Network(self._full > _HOLLOW)
        self._held = self._volumes(water.planes.read(f.DEPTH))

    def _volumes(self, depth: Array) -> Array:
        return np.bincount(self._network.parts, depth.flat[self._network.cells])

    def fill_those_reached(self) -> bool:
        network, depth = self._network, self._water.planes.read(f.DEPTH)
        held = self._volumes(depth)
        rising = (held > 1.001 * self._held + _HOLLOW) & (held < 0.98 * self._volumes(self._full))
        self._held = np.where(rising, np.inf, self._held)
        if rising.any():
            cells = network.cells[rising[network.parts]]
            depth.flat[cells] = self._full.flat[cells]
            self._water.planes.write(f.DEPTH, depth)
            self._water.wake()
        return bool(rising.any())


def settle(simulation: Simulation, progress: Callable[[float], None]) -> Settled:
    water, hollows = simulation.water, _Hollows(simulation)
    calm, depth = 0.0, water.planes.read(f.DEPTH)
    while calm < _CALM_LOOKS and water.steps < _MOST_STEPS:
        gained, lost, before = water.gained, water.lost, depth
        water.advance(_STEPS_A_LOOK * water.longest_step)
        gained, lost, depth = water.gained - gained, water.lost - lost, water.planes.read(f.DEPTH)
        if gained:
            balanced = abs(gained - lost) <= _BALANCE * gained
        else:
            balanced = np.abs(depth - before).sum() <= 0.2 * _BALANCE * depth.sum()
        # Eddies and waves make the outflow wander, so one look out of balance is no new start.
        calm = 0 if hollows.fill_those_reached() else calm + 1 if balanced else max(calm - 0.5, 0)
        progress(0.85 * water.steps / (water.steps + 6000))

    sums, squares = np.zeros((4, *depth.shape)), np.zeros(depth.shape)
    interval = _STEPS_A_SAMPLE * water.longest_step
    for sample in range(_SAMPLES):
        water.advance(interval)
        read = water.planes.read
        flux = [read(water.faces + f.FLUX + axis) + read(f.FALL + axis) for axis in range(2)]
        sums += [read(f.DEPTH), read(f.LEVEL), *flux]
        squares += flux[0] ** 2 + flux[1] ** 2
        progress(0.85 + 0.15 * sample / _SAMPLES)
    mean = sums / _SAMPLES
    fluctuation = np.sqrt(np.maximum(squares / _SAMPLES - mean[2] ** 2 - mean[3] ** 2, 0))
    return Settled(mean[0], mean[1] + simulation.datum, mean[2:], fluctuation, calm >= _CALM_LOOKS)
