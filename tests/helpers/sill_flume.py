"""The dam break over a triangular sill, for our solver and for its peer."""

import numpy as np

LENGTH, MANNING, SECONDS = 38.0, 0.0125, 40.0
GAUGES = {"G4": 19.5, "G10": 25.5, "G13": 28.5, "G20": 35.5}
TIMES = np.arange(0, SECONDS + 0.01, 0.1)


def bed(x):
    return np.maximum(0.4 - np.abs(x - 28.5) * 0.4 / 3, 0)


def depth(x):
    return np.where(x < 15.5, 0.75, np.maximum(0.15 - bed(x), 0) * (x > 28.5))


def errors(folder, depths):
    """Root-mean-square error, in metres, of `depths` (times, gauges) at each gauge."""
    found = []
    for name, ours in zip(GAUGES, np.transpose(depths), strict=True):
        path = folder / "triangular_sill" / f"{name}.csv"
        rows = np.genfromtxt(path, delimiter=",", skip_header=1, usecols=(0, 1))
        times, measured = rows[~np.isnan(rows).any(axis=1)].T
        found.append(np.sqrt(np.mean((np.interp(times, TIMES, ours) - measured) ** 2)))
    return np.array(found)


def simulate(cell):
    from basins import basin, centres, depth_of

    x, _ = centres((2, round(LENGTH / cell)), cell)
    water, depths = basin(bed(x), depth(x), cell, manning=MANNING), []
    for _ in TIMES:
        depths.append(np.interp(list(GAUGES.values()), x[0], depth_of(water)[0]))
        water.advance(TIMES[1])
    return np.array(depths)
