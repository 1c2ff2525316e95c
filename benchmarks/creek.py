"""The creek, from the Bake button to a surface in the scene, against ANUGA reaching steady flow.

Usage: creek.py PYTHON, where that Python has ANUGA. (It needs numpy 2, which bpy 4.5 refuses.)
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import bpy
import numpy as np

import photon_water
from photon_water import api
from photon_water.photon_addon.display import flow

sys.path.append(str(Path(__file__).parents[1] / "tools"))
import real_terrain


def timed_bake() -> float:
    """Includes evaluating the surface's geometry nodes, but not drawing it."""
    start = time.perf_counter()
    api.bake(device="cpu")
    bpy.context.view_layer.update()
    return time.perf_counter() - start


def main(peer_python: str, folder: Path) -> None:
    os.environ["PHOTON_CACHE"] = str(folder / "cache")
    photon_water.register()
    bpy.ops.wm.read_homefile(use_empty=True)
    _terrain, line = real_terrain.creek()
    bpy.context.view_layer.update()
    first = timed_bake()
    again = float(np.median([timed_bake() for _ in range(5)]))
    print(f"ours, first bake ever (starts the worker, compiles kernels)  {first:6.1f} s")
    print(
        f"ours, each later bake (median of 5)                          {again:6.1f} s", flush=True
    )

    maps = flow.current(bpy.context.scene)
    wet = maps.depth > 0
    np.savez(
        folder / "channel.npz",
        wet=wet,
        height=maps.height,
        depth=maps.depth,
        inlet=maps.grid.to_local(line[0, :2]),
        outlet_level=line[-1, 2],
        discharge=real_terrain.CREEK_DISCHARGE,
        manning=bpy.context.scene.photon.friction,
    )
    subprocess.run([peer_python, Path(__file__).with_name("peer_anuga.py"), folder], check=True)
    peer = np.load(folder / "steady.npz")
    seconds = float(peer["seconds"])
    print(f"ANUGA, to steady flow ({peer['simulated']:.0f} simulated s) {seconds:6.1f} s")
    print(f"sooner by {seconds / first:.0f}x (first bake) and {seconds / again:.0f}x (later bakes)")

    ours, theirs = (v[:, 0] + 1j * v[:, 1] for v in (maps.velocity[wet], peer["velocity"]))
    angles = np.degrees(np.abs(np.angle(ours * theirs.conj())))
    print(f"direction over {wet.sum():,} wet cells: median {np.median(angles):.1f}°, ", end="")
    print(f"90th percentile {np.percentile(angles, 90):.1f}°")
    apart = np.abs(np.abs(ours) - np.abs(theirs)).sum() / np.abs(theirs).sum()
    print(f"speed: {apart:.1%} apart (L1)")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(sys.argv[1], Path(scratch))
