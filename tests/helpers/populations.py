"""The same lattice written the textbook way, with nine populations, as a reference."""

import numpy as np

E = np.array([(1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1)])
WEIGHT = np.array([1, 0.25] * 4)
INDEX = {tuple(e): q for q, e in enumerate(E)}


def moving(gravity, h, flux, tensor):
    """The eight moving populations with these moments; `tensor` leaves out the pressure."""
    along = np.einsum("qa,qb,...ab->...q", E, E, tensor)
    trace = np.trace(tensor, axis1=-2, axis2=-1)[..., None]
    return WEIGHT * (gravity * h[..., None] ** 2 / 6 + flux @ E.T / 3 + along / 2 - trace / 6)


def advective(h, flux):
    return flux[..., :, None] * flux[..., None, :] / np.maximum(h, 1e-30)[..., None, None]


def run(channel, flux, rise, steps):
    """Valid while the stability limits and held cells play no part."""

    def dense(values):
        grid = np.zeros((*channel.wet.shape, *values.shape[1:]))
        grid[channel.wet] = values
        return np.pad(grid, [(1, 1), (1, 1)] + [(0, 0)] * (values.ndim - 1))

    wet, g = np.pad(channel.wet, 1), channel.gravity
    bed, h, q = dense(-channel.rest_depth), dense(channel.rest_depth + rise), dense(flux)
    friction, force = dense(channel.friction), dense(channel.force)
    tensor = advective(h, q)
    for _ in range(steps):
        f = moving(g, h, q, tensor)
        arrived = np.zeros_like(f)
        for y, x in np.argwhere(wet):
            for k, (ex, ey) in enumerate(E):
                origin, heading = (y - ey, x - ex), k
                open_x, open_y = wet[y, x - ex], wet[y - ey, x]
                if ex and ey and channel.free_slip and not wet[origin] and open_x != open_y:
                    origin = (y, x - ex) if open_x else (y - ey, x)
                    heading = INDEX[(ex, -ey) if open_x else (-ex, ey)]
                elif not wet[origin] or (ex and ey and not (open_x or open_y)):
                    origin, heading = (y, x), INDEX[-ex, -ey]
                slope = g * (h[y, x] + h[origin]) / 2 * (bed[y, x] - bed[origin])
                arrived[y, x, k] = f[origin][heading] - WEIGHT[k] / 3 * slope
        h = (h - f.sum(axis=-1) + arrived.sum(axis=-1) + dense(channel.source)) * wet
        q = (arrived @ E + force) / (1 + friction * np.hypot(q[..., 0], q[..., 1]))[..., None]
        off = np.einsum("...q,qa,qb->...ab", arrived, E, E) - advective(h, q)
        off -= np.trace(off, axis1=-2, axis2=-1)[..., None, None] / 2 * np.eye(2)
        strain = 3 / (2 * channel.relaxation) * off / np.maximum(h, 1e-30)[..., None, None]
        eddy_viscosity = channel.smagorinsky**2 * np.sqrt(2 * (strain**2).sum(axis=(-2, -1)))
        tau = channel.relaxation + 3 * eddy_viscosity
        tensor = advective(h, q) + (1 - 1 / tau)[..., None, None] * off
    return (h + bed)[wet], q[wet]
