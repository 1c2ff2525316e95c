"""ANUGA on a baked channel, from still water at the drawn level to steady flow.

Each wet 1 m cell is two triangles. Steady means that, over each of two 100 s intervals running,
the flow changed by under 1% and the outflow was within 3% of the inflow.
"""

import os
import sys
import time
from pathlib import Path

import anuga
import numpy as np

INTERVAL = 100.0
LONGEST = 20_000.0


def build(channel) -> anuga.Domain:
    y, x = np.nonzero(channel["wet"])
    row = channel["wet"].shape[1] + 1
    corners = (y * row + x)[:, None] + np.array([0, 1, row + 1, 0, row + 1, row])
    used, triangles = np.unique(corners, return_inverse=True)
    points = np.column_stack([used % row, used // row]).astype(float)
    # A triangle's edge is numbered by the vertex opposite it.
    outlet = {(2 * int(cell), 2): "outlet" for cell in np.flatnonzero(y == y.min())}
    domain = anuga.Domain(points, triangles.reshape(-1, 3), outlet)
    domain.set_store(False)

    height, depth = (
        np.repeat(channel[name][y, x], 2).astype(float) for name in ("height", "depth")
    )
    domain.set_quantity("elevation", height - depth, location="centroids")
    domain.set_quantity("stage", height, location="centroids")
    domain.set_quantity("friction", float(channel["manning"]))
    level = float(channel["outlet_level"])
    held = anuga.Transmissive_n_momentum_zero_t_momentum_set_stage_boundary(domain, lambda t: level)
    domain.set_boundary({"outlet": held, "exterior": anuga.Reflective_boundary(domain)})
    inlet = anuga.Region(domain, center=channel["inlet"].tolist(), radius=5.0)
    anuga.Inlet_operator(domain, inlet, float(channel["discharge"]))
    return domain


def main(folder: Path) -> None:
    channel = np.load(folder / "channel.npz")
    anuga.set_omp_num_threads(os.cpu_count(), verbose=False)
    domain = build(channel)
    names = ("stage", "elevation", "xmomentum", "ymomentum")
    before, volume_before, steady = 0.0, 0.0, 0
    start = time.perf_counter()
    for simulated in domain.evolve(yieldstep=INTERVAL, finaltime=LONGEST):
        stage, bed, *flux = (
            domain.quantities[n].centroid_values.reshape(-1, 2).mean(axis=1) for n in names
        )
        now, depth = np.column_stack(flux), stage - bed
        change = np.abs(now - before).sum() / max(np.abs(now).sum(), 1e-9)
        imbalance = abs(depth.sum() - volume_before) / INTERVAL / channel["discharge"]
        print(
            f"  ANUGA at {simulated:.0f} s: change {change:.1%}, imbalance {imbalance:.1%}",
            file=sys.stderr,
            flush=True,
        )
        steady = steady + 1 if change < 0.01 and imbalance < 0.03 else 0
        if steady == 2:
            velocity = now / np.maximum(depth, 1e-3)[:, None]
            seconds = time.perf_counter() - start
            np.savez(folder / "steady.npz", velocity=velocity, seconds=seconds, simulated=simulated)
            return
        before, volume_before = now, depth.sum()
    sys.exit(f"ANUGA was not steady after {LONGEST:.0f} s")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
