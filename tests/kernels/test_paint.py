"""Strokes against their closed forms, and picking against a plane."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from photon_water.formats import strokes
from photon_water.kernels import paint, picking
from photon_water.kernels.grid import Grid
from photon_water.kernels.maps import Sample
from photon_water.kernels.paint import Stroke

GRID = Grid((-20.0, 100_000.0), 0.5, (80, 120))
PLACES = st.tuples(st.floats(-30, 50), st.floats(99_990, 100_050))
SHARES = st.floats(0, 1)
STROKES = st.builds(
    Stroke,
    layer=st.sampled_from(paint.LAYERS),
    points=st.lists(PLACES, min_size=1, max_size=6).map(tuple),
    radius=st.floats(0.01, 30),
    strength=SHARES,
    softness=SHARES,
    value=SHARES,
    erase=st.booleans(),
)


def centres(grid):
    return grid.to_world(grid.centre(*np.indices(grid.shape)))


def test_a_stroke_covers_the_area_of_a_stadium_however_it_is_divided():
    for count in (2, 40):
        line = np.linspace((-5, 100_010), (19, 100_028), count)
        stroke = Stroke("ALGAE", tuple(map(tuple, line)), 4, 0.5, 0, 0.8)
        total = paint.algae([stroke], Grid(GRID.origin, 0.1, (400, 600))).sum() * 0.01
        assert total == pytest.approx(0.5 * 0.8 * (30 * 8 + np.pi * 16), rel=0.005)


def test_flow_follows_the_tangent_of_a_circle():
    angle = np.linspace(0, 2 * np.pi, 80)
    ring = np.column_stack([10 + 12 * np.cos(angle), 100_020 + 12 * np.sin(angle)])
    stroke = Stroke("FLOW", tuple(map(tuple, ring)), 3, 1, 0.3, 2.0)
    found = paint.painted([stroke], "FLOW", np.full((*GRID.shape, 2), -5.0), GRID)
    x, y = (centres(GRID) - (10, 100_020)).transpose(2, 0, 1)
    off = np.abs(np.hypot(x, y) - 12)
    tangent = np.dstack([-y, x]) / np.hypot(x, y)[..., None]
    assert found[off < 2] == pytest.approx(2 * tangent[off < 2], abs=0.06)
    assert (found[off > 3.05] == -5).all()


@given(st.lists(STROKES, max_size=4), st.integers(0, 60), st.integers(0, 100))
def test_a_tile_and_a_point_get_what_the_whole_grid_does(own, y, x):
    window, still = np.s_[y : y + 20, x : x + 20], np.zeros((*GRID.shape, 2))
    whole = paint.algae(own, GRID)
    assert 0 <= whole.min() <= whole.max() <= 1
    assert paint.algae(own, GRID.part(window)) == pytest.approx(whole[window], abs=2e-3)
    points = centres(GRID)[window].reshape(-1, 2)
    assert paint.algae_at(own, points) == pytest.approx(whole[window].ravel(), abs=2e-3)
    flow = paint.painted(own, "FLOW", still, GRID)
    assert np.linalg.norm(flow, axis=-1).max() <= 1 + 1e-6
    assert not still.any()


@given(STROKES)
def test_erasing_gives_the_bake_back(stroke):
    base = np.random.default_rng(0).random((*GRID.shape, 2 if stroke.layer == "FLOW" else 1))
    eraser = Stroke(stroke.layer, stroke.points, stroke.radius * 1.01, 1, 0, 0, erase=True)
    assert paint.painted([stroke, eraser], stroke.layer, base, GRID) == pytest.approx(base)
    assert strokes.decode(strokes.encode(stroke)) == stroke


@given(st.floats(-15, 35), st.floats(5, 35), st.floats(0.1, 1.5), st.floats(0, 6.3))
def test_a_ray_finds_sloping_water(x, y, pitch, bearing):
    def sample(xy):
        found = Sample.dry(len(xy))
        found.wet[:], found.height[:] = True, 0.02 * xy[:, 0]
        return found

    target = np.array([x, 100_000 + y, 0.02 * x])
    way = np.array(
        [np.cos(pitch) * np.cos(bearing), np.cos(pitch) * np.sin(bearing), -np.sin(pitch)]
    )
    found = picking.pick(sample, GRID, (-0.4, 0.8), target - 300 * way, way)
    assert found == pytest.approx(target, abs=0.1)
    assert picking.pick(sample, GRID, (-0.4, 0.8), target - 300 * way, 0 - way) is None
