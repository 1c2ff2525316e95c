"""Live water against ANUGA: the error over a sill, and the cost of a dam break on 256² cells."""

import os
import sys
import time
from pathlib import Path

import numpy as np
import peer_dam_breaks

from photon_water.kernels.worker import device

ROOT = Path(__file__).parents[1]
sys.path.append(str(ROOT / "tests" / "helpers"))
import sill_flume  # noqa: E402

DATA = Path(os.environ.get("PHOTON_DATA", ROOT.parent / "shared" / "data"))


def sill(cell: float = 0.1) -> None:
    shape = (2, round(sill_flume.LENGTH / cell))
    bed, depth = (lambda x, y: sill_flume.bed(x)), (lambda x, y: sill_flume.depth(x))
    peer = peer_dam_breaks.depths(shape, cell, bed, depth, sill_flume.MANNING, sill_flume.TIMES[1])
    x, gauges = (np.arange(shape[1]) + 0.5) * cell, list(sill_flume.GAUGES.values())
    theirs = [np.interp(gauges, x, next(peer)[0].mean(axis=0)) for _ in sill_flume.TIMES]
    ours, theirs = (sill_flume.errors(DATA, one) for one in (sill_flume.simulate(cell), theirs))
    for name, own, other in zip(sill_flume.GAUGES, ours, theirs, strict=True):
        print(f"sill {name:4} rms error {own:.4f} m, ANUGA {other:.4f} m: {own / other:.2f}x")


def cost(seconds: int = 15) -> None:
    """A round dam in a lake, so that every cell is wet."""
    from basins import basin, centres, depth_of

    def depth(x, y):
        return np.where(np.hypot(x - 128, y - 128) < 50, 4.0, 1.0)

    shape = (256, 256)
    basin(0, np.ones(shape)).advance(0.1)  # compiles
    start = depth(*centres(shape))
    waters = {
        "the grid alone, as ANUGA has": basin(0, start, particles=0, foam_life=0),
        "with spray and foam, at 24 frames/s": basin(0, start),
    }
    peer = peer_dam_breaks.depths(shape, 1.0, lambda x, y: 0 * x, depth, 0.03, 1.0)
    next(peer)
    ours, theirs = {name: [] for name in waters}, []
    for _ in range(seconds):
        found, spent = next(peer)
        theirs.append(spent)
        basin(0, start).advance(12)  # outlasts its threads, which spin for a while
        for name, water in waters.items():
            began = time.perf_counter()
            water.advance(1.0)
            ours[name].append(time.perf_counter() - began)
    ours, theirs = {name: np.median(spent) for name, spent in ours.items()}, np.median(theirs)
    print(f"a simulated second costs ANUGA {theirs:.2f} s")
    for name, water in waters.items():
        apart = np.abs(depth_of(water) - found).sum() / found.sum()
        print(f"  {name}: {ours[name] * 1e3:.1f} ms, 1/{theirs / ours[name]:.0f}; ", end="")
        print(f"{water.steps} steps in all; depths {apart:.2%} apart (L1)")


if __name__ == "__main__":
    device.start("cpu")
    sill()
    cost()
