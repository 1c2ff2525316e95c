"""Live water against analytic solutions and a laboratory measurement."""

import numpy as np
import pytest
import sill_flume
from basins import basin, centres, depth_of
from flumes import swashes

# ANUGA 4.2's errors at the four gauges, in metres, with the same cells; from
# benchmarks/dam_breaks.py.
ANUGA_ERRORS = np.array([0.0687, 0.0889, 0.0279, 0.0298])


def error(depth, exact):
    return np.abs(depth - exact).sum() / exact.sum()


@pytest.mark.parametrize(("name", "choice", "downstream"), [("Stoker", 1, 0.001), ("Ritter", 2, 0)])
def test_dam_breaks(cpu, name, choice, downstream):
    exact = swashes(1, 3, 1, choice, 200)[1]
    x, _ = centres((2, 200), 0.05)
    water = basin(0, np.where(x < 5, 0.005, downstream), 0.05, manning=0)
    water.advance(6)
    print(f"{name}: {error(depth_of(water)[0], exact):.2%}")
    assert error(depth_of(water)[0], exact) < 0.03


def test_a_strong_bore_runs_at_the_speed_that_conserves_momentum(cpu):
    """A stream strikes a wall. The jump conditions give the bore that it sends back."""
    from scipy.optimize import brentq

    depth, speed = 0.2, 4.0
    behind = brentq(
        lambda h: (h - depth) * np.sqrt(9.81 / 2 * (1 / h + 1 / depth)) - speed, depth, 10
    )
    water = basin(np.zeros((2, 800)), depth, 0.1, (speed, 0), manning=0, spray=0)
    water.advance(8)
    found = depth_of(water)[0]
    assert np.median(found[-60:]) == pytest.approx(behind, rel=0.01)
    travelled = 0.1 * (found > (depth + behind) / 2).sum()
    assert travelled == pytest.approx(8 * speed * depth / (behind - depth), rel=0.02)


@pytest.mark.parametrize("choice", [1, 2], ids=["radial", "planar"])
def test_thackers_bowl(cpu, choice):
    """Three periods, after which the water is as it began."""
    columns = swashes(2, 1, 1, choice, 100, 100)
    exact, u, v, _level, bed = (column.reshape(100, 100).T for column in columns[2:7])
    period = 2 * np.pi / np.sqrt((8 if choice == 1 else 2) * 9.81 * 0.1)
    water = basin(bed, exact, 0.04, (u, v), manning=0)
    water.advance(2.5 * period)
    assert error(depth_of(water), exact) > 0.15
    water.advance(0.5 * period)
    print(f"Thacker {choice}: {error(depth_of(water), exact):.2%}")
    assert error(depth_of(water), exact) < 0.05


def test_dam_break_over_the_sill(cpu, data):
    errors = sill_flume.errors(data, sill_flume.simulate(0.1))
    print(f"sill: {np.round(errors * 100, 2)} cm")
    assert (errors < 1.25 * ANUGA_ERRORS).all()
