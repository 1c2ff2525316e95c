import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from painted import painted, river_and_lake

from photon_water.kernels.lod import pool, pyramid
from photon_water.kernels.lod.pool import Allocator, Focus, Pool
from photon_water.kernels.lod.pyramid import Pyramid


@given(st.integers(0, 999), st.floats(0.01, 0.9))
def test_filtering_ignores_dry_pixels(seed, share):
    wet = np.random.default_rng(seed).random((150, 140)) < share
    tiles = Pyramid.of(painted(wet, -7.3, (2.0, -1.0)))
    coarse = tiles.window(1, np.s_[0:75, 0:70])
    any_wet = wet.reshape(75, 2, 70, 2).any(axis=(1, 3))
    assert np.array_equal(coarse[..., pyramid.DEPTH] > 0, any_wet)
    kept = coarse[any_wet][:, [pyramid.U, pyramid.V, pyramid.HEIGHT, pyramid.MATERIAL]]
    assert (kept == np.array([2, -1, -7.3, 3], np.float32)).all()
    assert not coarse[~any_wet, pyramid.MATERIAL].any()


@given(st.lists(st.integers(-40, 63), max_size=200))
def test_the_allocator_gives_the_lowest_free_slot(steps):
    allocator, taken = Allocator(8, 8), set()
    for step in steps:
        if step in taken:
            allocator.release(step)
            taken.remove(step)
        else:
            slot = allocator.take()
            assert slot == min(set(range(64)) - taken, default=None)
            taken |= {slot} - {None}


def looked_up(image, level, x, y, levels):
    """A vertex's height and kind, as the geometry nodes find them."""
    entry = pool.table_start(level, levels) + (y // 128 << (levels - 1 - level)) + x // 128
    u, v, step, _ = image.reshape(-1, 4)[entry]
    column, row = round(u + x % 128 * step), round(v + y % 128 * step)
    return image[row, column, 0], image[row, column + pool.SLOT, 3], step


def at(x, y):
    return [Focus(np.array([x, y]), np.array([x, y]), 0.0, 30.0)]


def test_the_pool_streams_by_distance_and_falls_back_to_coarser_tiles():
    tiles, held = Pyramid.of(river_and_lake()), Pool()
    versions = dict.fromkeys(tiles.places, 0)
    image = held.stream(tiles, versions, at(192, 192))
    assert looked_up(image, 0, 200, 200, 4) == (40, 3, 1)
    assert looked_up(image, 0, 20, 20, 4)[1] == 0
    height, kind, step = looked_up(image, 0, 560, 230, 4)
    assert (height, kind) == (pytest.approx(24.4, abs=0.05), 3)
    assert step < 1
    assert held.stream(tiles, versions, at(193, 192)) is None
    image = held.stream(tiles, versions, at(560, 230))
    assert looked_up(image, 0, 560, 230, 4) == (np.float32(24.4), 3, 1)
    assert looked_up(image, 0, 200, 200, 4)[2] < 1
    assert held.stream(tiles, {**versions, (0, 4, 1): 1}, at(560, 230)) is not None


def test_a_full_pool_keeps_the_most_needed_and_a_flat_tile_takes_no_slot():
    maps = painted(np.ones((512, 512), bool), 2.0)
    tiles, held = Pyramid.of(maps), Pool(rows=1)
    everywhere = [Focus(np.zeros(2), np.zeros(2), 0.0, 1000.0)]
    image = held.stream(tiles, {}, everywhere)
    assert (held.is_full, held.slots_used) == (True, 8)
    assert looked_up(image, 0, 5, 5, 3) == (2, 3, 1)
    assert looked_up(image, 0, 500, 500, 3)[:2] == (2, 3)
    maps.depth[...], maps.shore[...] = 4, 32
    image = Pool().stream(Pyramid.of(maps), {}, everywhere)
    assert looked_up(image, 0, 200, 200, 3) == (2, 3, 0)
