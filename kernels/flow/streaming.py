"""Streaming, with the bed force and the banks.

Each link yields the population that arrives along it less the one that leaves. That net flow is
antisymmetric, so water is conserved exactly. Hydrostatic pressure and the bed force combine in it
as g·(mean depth)·(difference in level), so a lake over any bed stays exactly at rest.
"""

from typing import Any

import taichi as ti

from .moments import DEPTH, FLUX_X, FLUX_Y, MOMENTS, RISE, SHEAR, STRETCH, TRACE, load


@ti.func
def pressure(here: ti.template(), there: ti.template()) -> Any:
    return (here[DEPTH] + there[DEPTH]) * (there[RISE] - here[RISE])


@ti.func
def along_axis(
    here: ti.template(), there: ti.template(), ex: ti.template(), ey: ti.template(), gravity: ti.f32
) -> Any:
    """Net inflow along (ex, ey). At a bank the population bounces back, so there is none."""
    flux = ti.static(FLUX_X if ex else FLUX_Y)
    net = (gravity / 6) * pressure(here, there) + ((ex + ey) / 3) * (here[flux] + there[flux])
    net += there[TRACE] - here[TRACE] + (ex * ex - ey * ey) * (there[STRETCH] - here[STRETCH])
    return ti.select(there[DEPTH] > 0, net, 0.0)


@ti.func
def diagonal_flow(
    here: ti.template(),
    there: ti.template(),
    arriving: ti.template(),
    left: ti.template(),
    gravity: ti.f32,
) -> Any:
    """Net inflow of a population that arrives heading `arriving`, and left `there` as `left`."""
    net = (gravity / 24) * pressure(here, there) + there[TRACE] - here[TRACE]
    net += (left[0] * there[FLUX_X] + left[1] * there[FLUX_Y]) * (1 / 12)
    net += (arriving[0] * here[FLUX_X] + arriving[1] * here[FLUX_Y]) * (1 / 12)
    return net + left[0] * left[1] * there[SHEAR] - arriving[0] * arriving[1] * here[SHEAR]


@ti.func
def along_diagonal(
    here: ti.template(),
    there: ti.template(),
    beside_x: ti.template(),
    beside_y: ti.template(),
    ex: ti.template(),
    ey: ti.template(),
    gravity: ti.f32,
    free_slip: ti.template(),
) -> Any:
    """Net inflow along (ex, ey), which passes between two axis neighbours.

    Two banks that touch at a corner close the link. At a free-slip bank the population arrives
    mirrored, from the neighbour along the bank.
    """
    direct = diagonal_flow(here, there, (ex, ey), (ex, ey), gravity)
    direct = ti.select(beside_x[DEPTH] + beside_y[DEPTH] > 0, direct, 0.0)
    if ti.static(not free_slip):
        return ti.select(there[DEPTH] > 0, direct, 0.0)
    from_x = diagonal_flow(here, beside_x, (ex, ey), (ex, -ey), gravity)
    from_y = diagonal_flow(here, beside_y, (ex, ey), (-ex, ey), gravity)
    open_x, open_y = beside_x[DEPTH] > 0, beside_y[DEPTH] > 0
    mirrored = ti.select(open_x, ti.select(open_y, 0.0, from_x), ti.select(open_y, from_y, 0.0))
    return ti.select(there[DEPTH] > 0, direct, mirrored)


@ti.func
def stream(
    state: ti.template(), column: ti.template(), gravity: ti.f32, free_slip: ti.template()
) -> Any:
    """Rise, flux x and y, stretch and shear after streaming.

    `column` is the cell to the south, the cell itself, and the cell to the north.
    """
    below, cell, above = column
    here = load(state, cell, MOMENTS)
    west, east = load(state, cell - 1, MOMENTS), load(state, cell + 1, MOMENTS)
    w, e = along_axis(here, west, 1, 0, gravity), along_axis(here, east, -1, 0, gravity)

    south = load(state, below, MOMENTS)
    south_west, south_east = load(state, below - 1, MOMENTS), load(state, below + 1, MOMENTS)
    s = along_axis(here, south, 0, 1, gravity)
    sw = along_diagonal(here, south_west, west, south, 1, 1, gravity, free_slip)
    se = along_diagonal(here, south_east, east, south, -1, 1, gravity, free_slip)

    north = load(state, above, MOMENTS)
    north_west, north_east = load(state, above - 1, MOMENTS), load(state, above + 1, MOMENTS)
    n = along_axis(here, north, 0, -1, gravity)
    nw = along_diagonal(here, north_west, west, north, 1, -1, gravity, free_slip)
    ne = along_diagonal(here, north_east, east, north, -1, -1, gravity, free_slip)

    return (
        here[RISE] + (w + e) + (s + n) + (sw + ne) + (se + nw),
        (w - e) + (sw - ne) + (nw - se) - here[FLUX_X],
        (s - n) + (sw - ne) - (nw - se) - here[FLUX_Y],
        here[STRETCH] + 0.25 * ((w + e) - (s + n)),
        here[SHEAR] + 0.25 * ((sw + ne) - (se + nw)),
    )
