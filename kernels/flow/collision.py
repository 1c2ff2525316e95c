"""What happens inside one cell: sources, friction, the limits, and the collision.

A value here may be a vector with one lane for each of several blocks. Taichi aborts on `abs`,
`**`, `-=`, `cast` and unary minus of such vectors, so none of them appears.
"""

from typing import Any

import taichi as ti

from . import limits

# An outlet passes this much more water for each depth that its level rises, which holds the level
# there and lets waves leave.
OUTLET_GAIN = 4.0


@ti.func
def clamp(value: ti.template(), low: ti.template(), high: ti.template()) -> Any:
    """Two instructions on a CPU, where `min` and `max` take six to look after NaN."""
    raised = ti.select(value > low, value, low)
    return ti.select(raised < high, raised, high)


@ti.func
def inflow(source: ti.template(), rise: ti.template(), rest_depth: ti.template()) -> Any:
    """Water added in a step: fixed at an inlet, following the level at an outlet."""
    opening = clamp(1 + OUTLET_GAIN * rise / (rest_depth + 1e-20), 0.0, 4.0)
    return ti.select(source < 0, source * opening, source)


@ti.func
def depth_of(rest_depth: ti.template(), rise: ti.template()) -> Any:
    return rest_depth + clamp(rise, -limits.SWING * rest_depth, limits.SWING * rest_depth)


@ti.func
def drag(qx: ti.template(), qy: ti.template(), friction: ti.template()) -> Any:
    """The share of the flux left by quadratic bed friction. Semi-implicit, so always stable."""
    return 1 / (1 + friction * ti.sqrt(qx * qx + qy * qy))


@ti.func
def limit_speed(flux: ti.template(), h: ti.template()) -> Any:
    return clamp(flux, -limits.SPEED * h, limits.SPEED * h)


@ti.func
def equilibrium(qx: ti.template(), qy: ti.template(), per_depth: ti.template()) -> Any:
    """Trace, stretch and shear of the momentum flux h·u·u."""
    xx, yy = qx * qx * per_depth, qy * qy * per_depth
    return (xx + yy) * (1 / 12), 0.25 * (xx - yy), 0.25 * qx * qy * per_depth


@ti.func
def stress_kept(
    stretch: ti.template(),
    shear: ti.template(),
    per_depth: ti.template(),
    relaxation: ti.f32,
    smagorinsky: ti.f32,
) -> Any:
    """1 - 1/τ, for the stress off equilibrium. τ includes the eddy viscosity C²·√(2·S:S).

    The strain S is read from the stress with the least τ, which saves solving a quadratic.
    """
    stress = ti.sqrt(stretch * stretch + 4 * shear * shear)
    return 1 - 1 / (relaxation + (18 * smagorinsky * smagorinsky / relaxation) * per_depth * stress)
