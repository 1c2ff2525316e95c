"""Lattice Boltzmann shallow water on the wet cells of a grid, in lattice units."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import taichi as ti

from ..arrays import Array
from . import blocks, limits, moments
from .step import RING, step_kernel, sum_kernel

CPU_LANES = 16
_ALIGNMENT = 64


@dataclass
class Channel:
    """What the lattice is to solve. Arrays hold the wet cells, in the order of np.nonzero(wet)."""

    wet: Array  # (ny, nx); every other cell is a wall
    rest_depth: Array
    friction: Array  # the flux q loses friction·|q|·q each step
    force: Array  # (n, 2), added to the flux each step
    source: Array  # depth gained each step; an outlet where negative
    gravity: float
    relaxation: float  # the least relaxation time; viscosity is (relaxation - 1/2) / 3
    smagorinsky: float = 0.0
    free_slip: bool = False


def default_lanes() -> int:
    """Several lanes need a runtime that keeps vectors whole; see `worker.device`."""
    return 1 if ti.lang.impl.current_cfg().real_matrix_scalarize else CPU_LANES


class Lattice:
    def __init__(
        self,
        channel: Channel,
        flux: Array,
        rise: Array | None = None,
        *,
        lanes: int | None = None,
        block_size: int | None = None,
    ) -> None:
        if channel.relaxation <= 0.5:
            raise ValueError("the relaxation time must exceed 1/2, or viscosity is negative")
        if channel.gravity * channel.rest_depth.max() > limits.CELERITY_SQUARED:
            raise ValueError("gravity waves would outrun the lattice: shorten the time step")
        self.channel = channel
        threads = 1 if moments.in_planes() else ti.lang.impl.current_cfg().cpu_max_num_threads
        self.blocks = blocks.pack(channel.wet, lanes or default_lanes(), threads, block_size)

        rise = np.zeros(len(flux)) if rise is None else rise
        qx, qy = flux.T
        swing = limits.SWING * channel.rest_depth
        depth = channel.rest_depth + np.clip(rise, -swing, swing)
        u, v = flux.T / depth
        start = [depth, rise, qx, qy, (qx * u + qy * v) / 12, (qx * u - qy * v) / 4, qx * v / 4]
        self._state = self._upload(start)
        ring = self.blocks.groups * RING * (self.blocks.size + 2 * blocks.RIM)
        self._midway = self._vectors(
            self._zeros(moments.MOMENTS, None if moments.in_planes() else ring)
        )
        self._constants = self._upload(
            [channel.rest_depth, channel.friction, *channel.force.T, channel.source]
        )
        self._sums = self._vectors(self._zeros(moments.SUMS))
        self._samples = 0
        # One spare integer, as Taichi has no empty arrays.
        self._halo = _on_device(np.append(self.blocks.halo, np.int32(0)), ti.i32)

    def advance(self, steps: int) -> None:
        if steps % 2:
            raise ValueError("the lattice takes its steps in pairs")
        channel = self.channel
        two_steps = step_kernel(self.blocks.lanes, channel.free_slip)
        arrays = (self._state, self._midway, self._constants, self._halo)
        counts = (len(self.blocks.halo), self.blocks.groups, self.blocks.size)
        physics = (channel.gravity, channel.relaxation, channel.smagorinsky)
        for _ in range(steps // 2):
            two_steps(*arrays, *counts, *physics)

    def record(self) -> None:
        """Count the present flux into the average."""
        sum_kernel(self.blocks.lanes)(self._state, self._sums, self.blocks.elements)
        self._samples += 1

    def take_average(self) -> Array:
        """Mean flux x, flux y and squared flux, (n, 3), since this was last called."""
        average = self._download(self._sums, moments.SUMS) / self._samples
        self._sums = self._vectors(self._zeros(moments.SUMS))
        self._samples = 0
        return np.asarray(average)

    def read(self) -> tuple[Array, Array]:
        """The rise of the surface (n,) and the flux (n, 2)."""
        state = self._download(self._state, moments.MOMENTS)
        return state[:, moments.RISE], state[:, [moments.FLUX_X, moments.FLUX_Y]]

    @property
    def stored_cells(self) -> int:
        return self.blocks.groups * self.blocks.lanes * self.blocks.size**2

    @property
    def nbytes(self) -> int:
        """Device memory in use."""
        arrays = (self._state, self._midway, self._constants, self._sums)
        floats = sum(array.shape[0] for array in arrays) * self.blocks.lanes
        return int(4 * (floats + self._halo.shape[0]))

    def _index(self, slot: Array, field: int, fields: int) -> Array:
        lanes = self.blocks.lanes
        if moments.in_planes():
            return slot + field * self.blocks.elements * lanes
        return np.asarray(slot + (slot // lanes * (fields - 1) + field) * lanes)

    def _zeros(self, fields: int, elements: int | None = None) -> Array:
        """An array whose elements start on cache lines, as the vector instructions need."""
        count = (elements or self.blocks.elements) * fields * self.blocks.lanes
        spare = np.zeros(count + _ALIGNMENT // 4, np.float32)
        skip = -spare.ctypes.data % _ALIGNMENT // 4
        return spare[skip : skip + count]

    def _upload(self, values: list[Array]) -> Any:
        host = self._zeros(len(values))
        for field, value in enumerate(values):
            host[self._index(self.blocks.slot, field, len(values))] = value
            rim, mirrored = self._index(self.blocks.halo, field, len(values)).T
            host[rim] = host[mirrored]
        return self._vectors(host)

    def _vectors(self, host: Array) -> Any:
        lanes = self.blocks.lanes
        return _on_device(host.reshape(-1, lanes), ti.types.vector(lanes, ti.f32))

    def _download(self, array: Any, fields: int) -> Array:
        host = (array.to_numpy() if moments.in_planes() else array).ravel()
        columns = [host[self._index(self.blocks.slot, field, fields)] for field in range(fields)]
        return np.stack(columns, axis=1)


def hold(channel: Channel, cells: Array, flux: Array) -> None:
    """Make `cells` an inlet or outlet whose flux stays at `flux`, in any direction."""
    channel.friction[cells] = -1.0
    channel.force[cells] = flux


def _on_device(host: Array, element: Any) -> Any:
    """A CPU works on numpy's own memory, which has large pages where Taichi's does not."""
    if not moments.in_planes():
        return host
    array = ti.ndarray(element, len(host))
    array.from_numpy(host)
    return array
