"""Which blocks are worked on: those that have held water lately, and their neighbours."""

from typing import Any

import taichi as ti

from ..lanes import Integers, on_gpu
from ..planes import BLOCK, share_of, threads_a_block
from . import fields as f

# Water can spread a cell in each step, and must not reach a sleeping block between surveys.
STEPS_A_SURVEY = BLOCK - 4


@ti.func
def timer(counters: ti.template(), block: ti.i32) -> ti.i32:
    """Where in the counters a block's time to stay awake is."""
    return f.COUNTERS + counters[f.BLOCKS] + block


@ti.func
def landing_flag(counters: ti.template(), x: ti.i32, y: ti.i32, column: ti.i32) -> ti.i32:
    return timer(counters, counters[f.BLOCKS] + _block(x, y, column))


@ti.func
def _block(x: ti.i32, y: ti.i32, column: ti.i32) -> ti.i32:
    return x // BLOCK * (column // BLOCK) + y // BLOCK


@ti.func
def wake(counters: ti.template(), x: ti.i32, y: ti.i32, column: ti.i32) -> None:
    counters[timer(counters, _block(x, y, column))] = f.WAKEFUL


@ti.func
def start_of(counters: ti.template(), work: ti.i32, column: ti.i32, lanes: ti.template()) -> Any:
    """The x, y and element at which a thread starts on its share of the awake blocks."""
    threads = ti.static(threads_a_block(lanes))
    x, y = share_of(counters[f.COUNTERS + work // threads], work % threads, column, lanes)
    return x, y, x // lanes * column + y


@ti.kernel
def survey(counters: Integers, rows: ti.i32, columns: ti.i32, steps_follow: ti.i32):
    """Only steps keep a wet block awake, so its time runs down only if they follow."""
    counters[f.AWAKE] = 0
    counters[f.WEST], counters[f.SOUTH], counters[f.EAST], counters[f.NORTH] = columns, rows, 0, 0
    # On a CPU, waking a second thread takes longer than any of the short loops.
    ti.loop_config(serialize=ti.static(not on_gpu()))
    for block in range(rows * columns):
        x, y = block // rows, block % rows
        needed = 0
        if 0 < x < columns - 1 and 0 < y < rows - 1:
            for i, j in ti.static(ti.ndrange((-1, 2), (-1, 2))):
                needed |= counters[timer(counters, block + i * rows + j)]
        if needed:
            counters[f.COUNTERS + ti.atomic_add(counters[f.AWAKE], 1)] = block
            ti.atomic_min(counters[f.WEST], x)
            ti.atomic_min(counters[f.SOUTH], y)
            ti.atomic_max(counters[f.EAST], x)
            ti.atomic_max(counters[f.NORTH], y)
    ti.loop_config(serialize=ti.static(not on_gpu()))
    for block in range(rows * columns):
        counters[timer(counters, block)] = ti.max(
            counters[timer(counters, block)] - steps_follow, 0
        )
