"""Caustics and shadows."""

import numpy as np
import pytest
from views import cloud, lattice

from photon_water.kernels.screen import layout, tile
from photon_water.kernels.screen.fluid import Renderer
from photon_water.kernels.screen.inputs import Lighting, Request, Surface
from photon_water.kernels.screen.light_map import light_map
from photon_water.kernels.screen.view import sun_axes

SUN = np.array([0.36, -0.48, 0.8])
BEND = 1 - 1 / layout.INDEX_OF_REFRACTION


def test_flat_water_gives_even_light(any_device):
    assert tile.caustics(np.zeros((2, 64, 64)), 2.0, 0.01, 1.0) == pytest.approx(1, abs=1e-5)


def test_a_low_wave_is_a_weak_lens(any_device):
    """To first order, light is 1 + (1 - 1/n)·depth·k²·height."""
    x, k, height = (np.arange(128) + 0.5) / 128, 2 * np.pi, 0.002
    slopes = np.zeros((2, 128, 128))
    slopes[0] = -height * k * np.sin(k * x)
    red, green, blue = tile.caustics(slopes, 2.0, 1 / 32, dispersion=1.0)[:, 5] - 1
    exact = BEND * 2.0 * k**2 * height * np.cos(k * (np.arange(32) + 0.5) / 32)
    assert green @ exact / (exact @ exact) == pytest.approx(1, abs=0.02)
    assert red @ exact < green @ exact < blue @ exact


def test_the_tile_keeps_its_energy_and_is_sharp(cpu):
    moments = tile.atlas(1.0).reshape(
        layout.TILE_FRAMES, layout.TILE_PIXELS, -1, layout.TILE_PIXELS, 3
    )
    assert moments.mean(axis=(1, 3)) == pytest.approx(1, abs=1e-3)
    # As it is stored, too.
    assert np.minimum(moments, layout.TILE_BRIGHTEST).mean() == pytest.approx(1, abs=0.02)
    assert np.percentile(moments, 99) > 3


def lit(points=(), radius=0.03, foam=0.0, surfaces=(), tint=(0.3, 0.7, 0.9), floor=0.0):
    """The light at a point, and over the whole map with the area of a pixel."""
    lighting = Lighting(SUN, 256, np.zeros(3), floor, tint, 0.0, list(surfaces))
    pixels = light_map(Renderer(), Request(cloud(points, radius, foam=foam)), lighting)
    corner, size = pixels[[0, -1], 0, 0], pixels[0, 0, 1]

    def at(point):
        x, y = ((sun_axes(SUN)[:2] @ point - corner) / size * 256).astype(int)
        return pixels[y, x]

    return at, pixels[1:-1, 1:256, 1:], (size / 256) ** 2, pixels


@pytest.mark.parametrize("height", [0.0, 0.015])
def test_ripples_move_light_about_and_keep_it(cpu, height):
    y, x = np.indices((81, 81)) * 0.1
    rings = (
        height * np.cos(7 * np.hypot(x - 4, y - 4)) * np.exp(-(np.hypot(x - 4, y - 4) ** 4) / 60)
    )
    ones = np.ones(x.shape)
    surface = Surface(
        (-4.0, -4.0), 0.1, np.array([2 + rings, 2 * ones, 0.5 * ones, 0 * ones, ones])
    )
    _, light, area, pixels = lit(surfaces=[surface])
    assert abs((light[..., 1] - 1).sum() * area) < 0.02 * 64 * SUN[2]
    assert light.std() > 0.02 if height else light.std() == 0
    assert pixels[128, 384] == pytest.approx((2 + height, 0.5, 0, 2), abs=0.005)


def test_fluid_casts_a_coloured_shadow_along_the_suns_rays(cpu):
    slab = lattice((-1, -1, -0.25), (1, 1, 0.25), 0.05) @ sun_axes(SUN) + (0, 0, 3)
    at, *_ = lit(slab, 0.025)
    under = np.array([0, 0, 3]) - SUN * 3 / SUN[2]
    depth, *light = np.mean(
        [at(under + p) for p in lattice((-0.4, -0.4, 0), (0.4, 0.4, 0), 0.03)], 0
    )
    assert light == pytest.approx(np.power((0.3, 0.7, 0.9), 0.55), rel=0.1)
    assert depth == pytest.approx(-SUN @ (0, 0, 3) - 0.28, abs=0.05)
    assert lit(slab, 0.025, foam=1.0)[0](under)[1:] == pytest.approx(0.25, abs=0.06)


def test_a_ball_of_clear_water_focuses_light_and_keeps_it(cpu):
    points = lattice((-1,) * 3, (1,) * 3, 0.05)
    at, light, area, _ = lit(points[np.linalg.norm(points, axis=1) < 1] + (0, 0, 2), tint=(1, 1, 1))
    assert at(np.array([0, 0, 2]))[1] > 2
    assert abs((light[..., 1] - 1).sum() * area) < 0.02 * np.pi
