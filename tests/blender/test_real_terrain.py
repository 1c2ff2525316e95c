import numpy as np
import pytest
import real_terrain
from arrays_scene import discharge

from photon_water import api


def sections(line, half_length):
    """The discharge across the line at each of its inner points."""
    along = line[4:, :2] - line[:-4, :2]
    left = along[:, ::-1] * (-1, 1) / np.hypot(*along.T)[:, None] * half_length
    return [
        discharge(api.sample, p - side, p + side)
        for p, side in zip(line[2:-2, :2], left, strict=True)
    ]


def test_the_creek_carries_its_discharge(scene, data):
    _, line = real_terrain.creek()
    report = api.bake()
    assert report.settled
    np.testing.assert_allclose(sections(line, 32), real_terrain.CREEK_DISCHARGE, rtol=0.03)


def test_the_gully_bakes_with_default_settings(scene, data):
    _, line = real_terrain.gullies()
    assert api.bake().settled
    np.testing.assert_allclose(sections(line, 16), 5, rtol=0.03)
    assert api.sample(line[1:-1, :2]).wet.mean() > 0.95


@pytest.mark.parametrize(
    ("name", "size"), [("kootenai", (49, 36)), ("front_range", (16_930, 13_250))]
)
def test_other_terrains_come_in_at_their_size(scene, data, name, size):
    terrain = api.import_terrain(data / "terrain" / f"{name}.asc")
    scene.view_layers[0].update()
    assert terrain.dimensions[:2] == pytest.approx(size, rel=0.005)
