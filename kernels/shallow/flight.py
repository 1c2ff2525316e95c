"""A particle's flight, until it lands. Its x and y are in cells, counting the padding."""

from typing import Any

import taichi as ti

from ..planes import BLOCK, locate, one
from ..scene import GRAVITY
from . import fields as f
from .emission import chance, deposit, scatter, scramble

# Terminal speeds, in m/s, of a falling sheet and of spray.
SHEET_SPEED, SPRAY_SPEED = 28.0, 8.0

_SLIDING_SLOPE = 1.0  # steeper ground sheds particles
_LONGEST = 30.0  # s, after which one that touches anything has landed

# Landing faster than this can throw a share back up as spray, at a share of its speed.
_SPLASH_SPEED, _SPLASH_VOLUME, _SPLASH_REBOUND = 3.0, 0.35, 0.42


@ti.func
def _ground(state: ti.template(), xy: ti.template(), own: ti.f32, run: ti.template()) -> Any:
    """The bed's height between the cells' centres, and its slope."""
    low = ti.floor(xy - 0.5)
    share = xy - 0.5 - low
    beds = ti.Vector([0.0] * 4)
    for corner in ti.static(range(4)):
        cell = locate(
            ti.i32(low[0]) + corner % 2, ti.i32(low[1]) + corner // 2, run.sizes, run.lanes
        )
        bed = one(state, cell, f.BED)
        beds[corner] = bed if bed < f.WALL else own
    south = beds[0] + share[0] * (beds[1] - beds[0])
    north = beds[2] + share[0] * (beds[3] - beds[2])
    along_x = beds[1] - beds[0] + share[1] * (beds[3] - beds[2] - beds[1] + beds[0])
    return south + share[1] * (north - south), ti.Vector([along_x, north - south]) / run.cell


@ti.func
def _bed_under(state: ti.template(), xy: ti.template(), run: ti.template()) -> ti.f32:
    return one(state, locate(ti.i32(xy[0]), ti.i32(xy[1]), run.sizes, run.lanes), f.BED)


@ti.func
def fly(
    state: ti.template(),
    particles: ti.template(),
    counters: ti.template(),
    slot: ti.i32,
    run: ti.template(),
) -> ti.f32:
    """Advance a live particle by one tick. Gives the volume that left by an open edge."""
    xy = ti.Vector([particles[slot, f.POSITION], particles[slot, f.POSITION + 1]])
    z, volume = particles[slot, f.POSITION + 2], particles[slot, f.VOLUME]
    motion = ti.Vector([particles[slot, f.MOTION + k] for k in ti.static(range(3))])
    age, spray = particles[slot, f.AGE], particles[slot, f.SPRAY]
    seconds = run.seconds + ti.min(age, 0.0)
    seed = scramble(run.seed, ti.bit_cast(z, ti.i32))

    terminal = SPRAY_SPEED if spray > 0 else SHEET_SPEED
    before = motion
    motion[2] = motion[2] - GRAVITY * seconds
    motion = motion / (1 + seconds * GRAVITY * before.norm() / (terminal * terminal))
    travel = 0.5 * (before + motion) * seconds
    z += travel[2]
    lost = 0.0 if _bed_under(state, xy, run) < f.WALL else volume  # the terrain may have gone
    for axis in ti.static(range(2)):
        moved = xy
        moved[axis] = xy[axis] + ti.min(ti.max(travel[axis] / run.cell, 1.0 - BLOCK), BLOCK - 1.0)
        if _bed_under(state, moved, run) < f.WALL:
            xy = moved
        elif (run.open_sides >> (axis + 2 * (travel[axis] > 0))) & 1:
            lost = volume
        else:
            motion[axis] = -0.2 * motion[axis]
    volume -= lost

    x, y = ti.i32(xy[0]), ti.i32(xy[1])
    cell = locate(x, y, run.sizes, run.lanes)
    ground, slope = _ground(state, xy, one(state, cell, f.BED), run)
    depth, level = one(state, cell, f.DEPTH), one(state, cell, f.LEVEL)
    steep = slope.norm() > _SLIDING_SLOPE
    lands = z < level and motion[2] < 0 and depth > (0.2 * run.cell if steep else f.DRY)
    if z < ground and not lands:
        normal = ti.Vector([-slope[0], -slope[1], 1.0]).normalized()
        striking = ti.max(-motion.dot(normal), 0.0)
        sliding = motion + striking * (1.15 * normal + 0.2 * scatter(seed, 0))
        out = (ground - z) * normal[2] * normal
        moved = xy + ti.min(ti.max(ti.Vector([out[0], out[1]]) / run.cell, -1.0), 1.0)
        stuck = age > _LONGEST or (age > 0.5 and sliding.norm() < 0.7)
        if steep and not stuck and _bed_under(state, moved, run) < f.WALL:
            xy, z, motion = moved, z + out[2], sliding
        else:
            lands = True

    if lands and volume > 0:
        speed, kept = motion.norm(), 0.0
        if spray == 0 and speed > _SPLASH_SPEED and chance(seed, 3) < 0.5 * run.spray:
            kept = _SPLASH_VOLUME * volume
        deposit(state, counters, x, y, volume - kept, motion, run)
        volume, spray, z = kept, 1.0, ti.max(level, ground)
        jitter = scatter(seed, 4)
        motion[2] = _SPLASH_REBOUND * speed * chance(seed, 7)
        motion = motion + _SPLASH_REBOUND * speed * jitter * ti.Vector([0.8, 0.8, 0.0])

    values = (xy[0], xy[1], z, motion[0], motion[1], motion[2], volume)
    for column in ti.static(range(f.VOLUME + 1)):
        particles[slot, column] = values[column]
    particles[slot, f.AGE], particles[slot, f.SPRAY] = ti.max(age, 0.0) + seconds, spray
    return lost
