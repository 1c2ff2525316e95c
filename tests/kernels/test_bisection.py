import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from photon_water.kernels.lod import bisection, mesh_image
from photon_water.kernels.lod.bisection import SIDE, Subdivision

ACROSS = st.floats(-60, 60) | st.floats(-1e5, 1e5)
EYES = st.lists(
    st.tuples(ACROSS, ACROSS, st.floats(0, 50) | st.floats(0, 1e5)), min_size=1, max_size=2
)


def assert_whole(mesh):
    """Each side is run along once each way, or lies on the rim; and the area is the square's."""
    corner, leg = bisection.corners(mesh.keys)
    assert np.array_equal(np.column_stack([corner, leg]).view(float), mesh.triangles)
    assert np.array_equal(mesh.triangles.astype(np.float32), mesh.triangles)
    assert np.sum(leg.real**2 + leg.imag**2) / 2 == SIDE**2
    points = np.column_stack([corner, corner + leg, corner + 1j * leg])
    sides = list(zip(points.ravel().tolist(), np.roll(points, 1, 1).ravel().tolist(), strict=True))
    assert len(set(sides)) == len(sides)
    lone = np.array(list(set(sides) - {(b, a) for a, b in sides})).mean(axis=1)
    assert np.all(np.maximum(abs(lone.real), abs(lone.imag)) == SIDE / 2)


@given(st.lists(st.tuples(EYES, st.floats(1, 4)), min_size=1, max_size=5), st.integers(2200, 4000))
def test_a_camera_that_jumps_about_leaves_no_hole_overlap_or_crack(jumps, budget):
    mesh = Subdivision(budget)
    for eyes, reach in jumps:
        mesh.update(np.array(eyes), reach)
        assert len(mesh.keys) <= budget
        assert_whole(mesh)
    fresh = Subdivision(budget)
    fresh.centre = mesh.centre
    fresh.update(np.array(eyes), mesh.reach)
    assert np.array_equal(fresh.keys, mesh.keys)


def test_triangles_grow_with_distance_and_the_budget_lowers_the_reach():
    mesh, eye = Subdivision(), np.array([(10_000.0, -300.0, 6.0)])
    mesh.update(eye, 4)
    x, y, u, v = mesh.triangles.T
    distance = np.hypot(abs(x + 1j * y + mesh.centre - (10_000 - 300j)), 6)
    assert 1 / 14 < (np.hypot(u, v) / distance).min() < (np.hypot(u, v) / distance).max() < 1 / 4
    mesh.update(eye, 30)
    assert 0.7 * mesh.budget < len(mesh.keys) <= mesh.budget
    assert_whole(mesh)


def test_the_subdivided_triangle_fills_its_own():
    vertices, faces = mesh_image.subdivided_triangle()
    points = np.array(vertices) @ (1, 1j, 0)
    areas = [np.sum(points[face].conj() * np.roll(points[face], -1)).imag / 2 for face in faces]
    assert min(areas) > 0
    assert sum(areas) == 0.5
