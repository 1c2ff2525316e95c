"""ANUGA on the two dam breaks that the live water is compared on. Each cell is two triangles."""

import os
import time

import anuga
import numpy as np


def _domain(shape, cell, bed, depth, manning) -> anuga.Domain:
    anuga.set_omp_num_threads(os.cpu_count(), verbose=False)
    rows, columns = shape
    domain = anuga.Domain(*anuga.rectangular(columns, rows, columns * cell, rows * cell))
    domain.set_store(False)
    x, y = domain.centroid_coordinates.T
    domain.set_quantity("elevation", bed(x, y), location="centroids")
    domain.set_quantity("stage", bed(x, y) + depth(x, y), location="centroids")
    domain.set_quantity("friction", manning)
    domain.set_boundary(
        dict.fromkeys(domain.get_boundary_tags(), anuga.Reflective_boundary(domain))
    )
    return domain


def _depth(domain, shape, cell):
    """The mean over each cell."""
    depth = domain.quantities["stage"].centroid_values
    depth = depth - domain.quantities["elevation"].centroid_values
    x, y = (domain.centroid_coordinates // cell).astype(int).T
    return np.bincount(y * shape[1] + x, depth).reshape(shape) / 2


def depths(shape, cell, bed, depth, manning, interval):
    """Yields the depth, and the seconds that it took to reach, at the start and each interval."""
    domain = _domain(shape, cell, bed, depth, manning)
    start = time.perf_counter()
    for _ in domain.evolve(yieldstep=interval, finaltime=1e9):
        seconds = time.perf_counter() - start
        yield _depth(domain, shape, cell), seconds
        start = time.perf_counter()
