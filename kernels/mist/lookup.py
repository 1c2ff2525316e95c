"""Reading the nested grids anywhere. Places are in a level's cells, from its corner.

`at` is a table with a row for each level: its offset in the next. Arrays are flat and padded.
"""

from typing import Any

import taichi as ti

from .clips import PAD


@ti.func
def strides(n: ti.i32) -> Any:
    """Between rows, slices and levels."""
    row = n + 2 * PAD
    return row, row * row, row * row * ((n >> 1) + 2 * PAD)


@ti.func
def index(n: ti.i32, x: ti.i32, y: ti.i32, z: ti.i32) -> Any:
    return ((z + PAD) * (n + 2 * PAD) + y + PAD) * (n + 2 * PAD) + x + PAD


@ti.func
def within(n: ti.i32, x: ti.f32, y: ti.f32, z: ti.f32, margin: ti.f32) -> Any:
    return (ti.min(x, y, z) >= margin) & (ti.max(x, y, z + n // 2) <= n - margin)


@ti.func
def demoted(
    at: ti.template(), n: ti.i32, level: ti.i32, x: ti.f32, y: ti.f32, z: ti.f32, margin: ti.f32
) -> Any:
    """The same place, in the first level from this one that holds it."""
    while level < at.shape[0] - 1 and not within(n, x, y, z, margin):
        x, y, z = x / 2 + at[level, 0], y / 2 + at[level, 1], z / 2 + at[level, 2]
        level += 1
    return level, x, y, z


@ti.func
def split(n: ti.i32, x: ti.f32, y: ti.f32, z: ti.f32) -> Any:
    """From a place among samples at whole numbers: the first of the eight, and the shares."""
    i, j, k = ti.floor(x, ti.i32), ti.floor(y, ti.i32), ti.floor(z, ti.i32)
    return index(n, i, j, k), x - i, y - j, z - k


@ti.func
def linear(values: ti.template(), n: ti.i32, first: ti.i32, u: ti.f32, v: ti.f32, w: ti.f32) -> Any:
    row, sheet, _ = strides(n)
    lines = [
        values[first + step] + (values[first + step + 1] - values[first + step]) * u
        for step in ti.static((0, row, sheet, sheet + row))
    ]
    low, high = lines[0] + (lines[1] - lines[0]) * v, lines[2] + (lines[3] - lines[2]) * v
    return low + (high - low) * w


@ti.func
def _lagrange(t: ti.f32, tap: ti.i32) -> Any:
    a, b, c = t + 1, t - 1, t - 2
    outer = ti.select(tap == 0, -t * b * c, a * t * b) / 6
    return ti.select(tap == 1, a * b * c / 2, ti.select(tap == 2, -a * t * c / 2, outer))


@ti.func
def cubic(values: ti.template(), n: ti.i32, first: ti.i32, u: ti.f32, v: ti.f32, w: ti.f32) -> Any:
    """Held between the eight nearest samples, so that it makes no new extremes."""
    row, sheet, _ = strides(n)
    low = values[first]
    high, total = low, low * 0
    for corner in range(1, 8):
        value = values[first + corner % 2 + corner // 2 % 2 * row + corner // 4 * sheet]
        low, high = ti.min(low, value), ti.max(high, value)
    along = [_lagrange(u, tap) for tap in ti.static(range(4))]
    for line in range(16):
        start = first + (line % 4 - 1) * row + (line // 4 - 1) * sheet - 1
        part = values[start] * along[0]
        for tap in ti.static(range(1, 4)):
            part = part + values[start + tap] * along[tap]
        total = total + part * (_lagrange(v, line % 4) * _lagrange(w, line // 4))
    return ti.min(ti.max(total, low), high)


@ti.func
def component(
    air: ti.template(),
    at: ti.template(),
    n: ti.i32,
    level: ti.i32,
    axis: ti.i32,
    x: ti.f32,
    y: ti.f32,
    z: ti.f32,
    is_cubic: ti.template(),
) -> Any:
    """Of the velocity, which lies on the faces. Past the last level, its edge goes on."""
    level, x, y, z = demoted(at, n, level, x, y, z, 0.0)
    i = ti.min(ti.max(x - 0.5 * (axis != 0), 0.0), n - 1.0 * (axis != 0))
    j = ti.min(ti.max(y - 0.5 * (axis != 1), 0.0), n - 1.0 * (axis != 1))
    k = ti.min(ti.max(z - 0.5 * (axis != 2), 0.0), n // 2 - 1.0 * (axis != 2))
    first, u, v, w = split(n, i, j, k)
    _, _row, size = strides(n)
    first += (3 * level + axis) * size
    found = linear(air, n, first, u, v, w)
    if ti.static(is_cubic):  # noqa: SIM102 (a static test must stand alone)
        if within(n, x, y, z, 2.0):
            found = cubic(air, n, first, u, v, w)
    return found


@ti.func
def velocity(
    air: ti.template(), at: ti.template(), n: ti.i32, level: ti.i32, x: ti.f32, y: ti.f32, z: ti.f32
) -> Any:
    return [component(air, at, n, level, axis, x, y, z, False) for axis in ti.static(range(3))]
