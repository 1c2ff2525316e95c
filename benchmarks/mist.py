"""Mist on 64 by 64 by 32 cells in three levels, against one grid of the finest cells, as large.

That grid is our own, as Blender's smoke solver does not start in the bpy package.
"""

import time

import numpy as np

from photon_water.kernels.mist.clips import Shape
from photon_water.kernels.mist.inputs import Brush, Options, Request
from photon_water.kernels.mist.service import Mist
from photon_water.kernels.worker import device


def plume(shape):
    """Smoke that rises from a ball, round a block."""
    block = np.diag([3.0, 3, 1, 1])
    block[:3, 3] = 2, 0, 7
    ball = Brush(np.diag([4.0, 4, 4, 1]), material=3, rate=1.0)
    brushes = [ball, Brush(block, is_box=True, is_solid=True)]
    request = Request(Options(shape), np.zeros(3), 1 / 24, np.array([0.6, 0, 0]), brushes=brushes)
    (mist := Mist(request)).advance(request)
    return mist, request


def seconds(work, times):
    started = time.perf_counter()
    for _ in range(times):
        work()
    return (time.perf_counter() - started) / times


def main():
    device.start("cpu")
    (nested, small), (uniform, large) = plume(Shape(64, 3, 0.5)), plume(Shape(256, 1, 0.5))
    pixels = np.zeros((nested.layout.height, nested.layout.width, 4), np.float32)
    rounds = [
        (
            seconds(lambda: nested.advance(small), 12),
            seconds(lambda: uniform.advance(large), 1),
            seconds(lambda: nested.draw(pixels), 4),
        )
        for _ in range(7)
    ]
    ours, whole, drawing = np.median(rounds, axis=0)
    print(f"Three levels: {1e3 * ours:.0f} ms a step, and {1e3 * drawing:.0f} for light and image")
    print(f"One grid: {1e3 * whole:.0f} ms a step, which is {whole / ours:.1f} times")


if __name__ == "__main__":
    main()
