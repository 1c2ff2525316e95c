"""The lattice kernel against lbmpy and against its own one-lane path, on a 2048² grid.

Rounds alternate between the contenders, so a busy machine slows them alike.
"""

import os
import statistics
import time
from collections.abc import Callable

import numpy as np
import peer_lbmpy

from photon_water.kernels.flow.lattice import Channel, Lattice
from photon_water.kernels.worker import device

SIZE = 2048
ROUNDS = 15
STEPS = 8


def our_lattice(lanes: int | None, free_slip: bool = False) -> Lattice:
    """Rough bed, friction, body force, Smagorinsky viscosity, and piers as well as banks."""
    wet = np.ones((SIZE, SIZE), bool)
    wet[100::200, 100::200] = False
    count = int(wet.sum())
    random = np.random.default_rng(0)
    channel = Channel(
        wet=wet,
        rest_depth=random.uniform(0.9, 1.1, count),
        friction=np.full(count, 3e-3),
        force=np.full((count, 2), 1e-6),
        source=np.zeros(count),
        gravity=0.4,
        relaxation=0.503,
        smagorinsky=0.16,
        free_slip=free_slip,
    )
    return Lattice(channel, random.normal(0, 0.02, (count, 2)), lanes=lanes)


def cells_per_second(advance: Callable[[], object]) -> float:
    start = time.perf_counter()
    advance()
    return STEPS * SIZE**2 / (time.perf_counter() - start)


def main() -> None:
    device.start("cpu")
    threads = os.cpu_count() or 1
    peer = peer_lbmpy.stepper(SIZE, threads)
    vector, slipping, scalar = our_lattice(None), our_lattice(None, True), our_lattice(1)
    contenders = {
        "lbmpy, plain D2Q9": lambda: [peer() for _ in range(STEPS // 2)],
        "ours, vector": lambda: vector.advance(STEPS),
        "ours, vector, free-slip": lambda: slipping.advance(STEPS),
        "ours, one lane": lambda: scalar.advance(STEPS),
    }
    for advance in contenders.values():
        advance()
    rounds = [{n: cells_per_second(f) for n, f in contenders.items()} for _ in range(ROUNDS)]

    def ratio(name: str, other: str) -> float:
        return statistics.median(speeds[name] / speeds[other] for speeds in rounds)

    print(f"{SIZE}² cells, f32, {threads} threads, medians of {ROUNDS} rounds")
    for name in contenders:
        speed = statistics.median(speeds[name] for speeds in rounds) / 1e6
        share = ratio(name, "lbmpy, plain D2Q9")
        print(f"  {name:24} {speed:5.0f} million cells/s  {share:.2f}x lbmpy")
    print(f"  vector against one lane  {ratio('ours, vector', 'ours, one lane'):.1f}x")
    print(
        f"  memory                   {vector.nbytes / vector.stored_cells:.0f} bytes a stored cell"
    )


if __name__ == "__main__":
    main()
