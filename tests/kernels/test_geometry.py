"""Rasterising, distances, components and the elliptic solve, against SciPy and plain geometry."""

import numpy as np
import pytest
from arrays_scene import heightfield, river
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage, sparse
from scipy.sparse.linalg import spsolve

from photon_water.errors import PhotonError
from photon_water.kernels.flow import raster
from photon_water.kernels.flow.corridor import trace
from photon_water.kernels.flow.multigrid import conserve
from photon_water.kernels.flow.network import Network
from photon_water.kernels.flow.shore import signed_distance
from photon_water.kernels.grid import Grid
from photon_water.kernels.stroke import river_points

seeds = st.integers(0, 10**6)
GRID = Grid((0.0, 0.0), 1.0, (40, 50))
CENTRES = GRID.centre(*np.indices(GRID.shape))


@given(seeds, st.sampled_from([0.5, 1.0, 5.0]))
def test_a_mesh_covers_each_cell_once_at_its_height(seed, step):
    random = np.random.default_rng(seed)
    angle, slope = random.uniform(0, 7), random.normal(size=2)
    triangles = heightfield(lambda x, y: 0.0, (80, 80), step)
    turn = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
    triangles[..., :2] = (triangles[..., :2] - 40) @ turn + (25, 20)
    triangles[..., 2] = triangles[..., :2] @ slope
    cells = np.concatenate(
        [batch[0] for batch in raster.hits(raster.in_cells(triangles, GRID), GRID)]
    )
    assert (np.bincount(cells, minlength=2000) == 1).all()
    np.testing.assert_allclose(
        raster.top(triangles, GRID), (CENTRES + raster.NUDGE) @ slope, atol=1e-9
    )


@given(seeds)
def test_components_match_scipy(seed):
    wet = np.random.default_rng(seed).random((30, 40)) < 0.58
    theirs, count = ndimage.label(wet)
    ours = Network(wet).parts
    assert ours.max() + 1 == count == len(set(zip(ours, theirs[wet], strict=True)))


@given(st.floats(4, 17), st.floats(-2, 2))
def test_shore_distance_round_a_circle_has_no_stair_steps(radius, shift):
    exact = radius - np.hypot(*(CENTRES - (25 + shift, 20)).transpose(2, 0, 1))
    found = signed_distance(0.3 * exact, 32)
    assert np.abs(found - exact).max() < 0.5
    assert np.abs(found - exact)[np.abs(exact) > 2].max() < 0.15


@given(seeds)
def test_a_corridor_finds_the_nearest_point_of_its_curve(seed):
    line = river(np.random.default_rng(seed).uniform(0, 45, (5, 2)), width=6)
    corridor = trace(line, GRID)
    along = np.array([line.point_at(s)[:2] for s in np.linspace(0, line.stations[-1], 1500)])
    exact = np.linalg.norm(CENTRES.reshape(-1, 1, 2) - along, axis=2).min(axis=1)
    np.testing.assert_allclose(corridor.distance, exact[corridor.cells], atol=0.07)
    assert set(np.flatnonzero(exact < 9)) <= set(corridor.cells)


@given(seeds)
def test_the_elliptic_solve_matches_a_direct_one(seed):
    random = np.random.default_rng(seed)
    labels, _ = ndimage.label(random.random((45, 70)) < 0.8)
    network = Network(labels == np.bincount(labels[labels > 0]).argmax())
    conductance = 10 ** random.uniform(-3, 0, len(network.a))
    source = np.zeros(network.count)
    source[[0, -1]] = 1, -1
    links = np.arange(len(network.a))
    difference = sparse.coo_array(
        (np.repeat([1.0, -1.0], len(links)), (np.tile(links, 2), np.r_[network.a, network.b]))
    ).tocsc()[:, 1:]
    head = spsolve(
        (difference.T @ sparse.diags_array(conductance) @ difference).tocsc(), source[1:]
    )
    flow = conserve(network, 0 * conductance, conductance, source)
    np.testing.assert_allclose(flow, conductance * (difference @ head), atol=1e-3)


@given(st.floats(-2e4, 2e4), st.floats(0.1, 300), st.sampled_from([0.25, 1.0, 3.0]))
def test_a_grid_covers_its_box_and_finds_its_own_cells(low, extent, cell):
    grid = Grid.covering(np.full(2, low), np.full(2, low + extent), cell, "Box")
    assert grid.origin[0] <= low + 1e-9 < low + extent <= grid.origin[0] + grid.size[0] + 1e-9
    cells = np.arange(0, grid.shape[0] * grid.shape[1], 7)
    found, on_grid = grid.cell_at(grid.to_local(grid.to_world(grid.centre_of(cells))))
    assert on_grid.all()
    assert (found == cells).all()


def test_a_huge_grid_is_refused_with_a_cell_size_that_fits():
    with pytest.raises(PhotonError, match=r"River 'Nile'.*Raise Cell Size to 27 m"):
        Grid.covering(np.zeros(2), np.full(2, 1e5), 1.0, "River 'Nile'")
    assert Grid.covering(np.zeros(2), np.full(2, 1e5), 27.0, "").shape == (3704, 3704)


@given(seeds, st.booleans(), st.booleans())
def test_a_drawn_river_never_climbs(seed, starts_wet, ends_wet):
    stroke = np.random.default_rng(seed).normal((2, 0, 0), 1, (60, 3)).cumsum(axis=0)
    points = river_points(stroke, 6.0, 1.0, (starts_wet, ends_wet))
    assert (np.diff(points[:, 2]) <= 1e-9).all()
    assert {tuple(points[k, :2].round(6)) for k in (0, -1)} == {
        tuple(stroke[k, :2].round(6)) for k in (0, -1)
    }
