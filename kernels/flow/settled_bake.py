"""The bake's settle mode: live water finds its own level, and its average becomes the maps."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...errors import PhotonError
from ..arrays import Array, bounds, dilate, grown, length
from ..live.inputs import Setup
from ..maps import Notice, Report, WaterMaps
from ..shallow import fields
from ..shallow.openings import Tap
from ..shallow.settling import Settled, settle
from ..shallow.simulation import Simulation
from . import checks, foam, surface
from .corridor import MARGIN
from .level import LEAST_DEPTH, Levels, average_with_neighbours
from .network import Network
from .obstacles import Blocking

_LEAST_FLUX = 2e-3  # m²/s; a sheet that carries this counts as wet, however thin


def _wet_cells(simulation: Simulation, settled: Settled, flux: Array) -> Array:
    """Puddles that the first rush left behind are dropped."""
    flows = length(flux) > _LEAST_FLUX
    network = Network((settled.depth > LEAST_DEPTH) | flows)
    supplied = flows | (simulation.start.depth > 0)
    taps = simulation.water.tap_table
    sources = taps[taps[:, Tap.RATE] > 0]
    supplied[sources[:, Tap.Y].astype(int), sources[:, Tap.X].astype(int)] = True
    part = network.parts
    return np.asarray(
        network.to_grid((np.bincount(part, supplied.flat[network.cells]) > 0)[part]) > 0
    )


def bake(setup: Setup, progress: Callable[[float, str], None]) -> tuple[WaterMaps, Report]:
    assert setup.domain
    options = setup.domain.options
    progress(0.0, "Reading the ground")
    bare = replace(setup.domain, options=replace(options, particles=0, foam_life=0.0))
    simulation = Simulation(bare, setup.first)
    settled = settle(simulation, lambda done: progress(0.05 + 0.9 * done, "Letting water settle"))

    progress(0.95, "Making foam")
    ahead = np.stack([np.roll(settled.faces[axis], -1, 1 - axis) for axis in range(2)])
    land = ~np.isnan(simulation.ground.terrain)
    flux = np.moveaxis(0.5 * (settled.faces + ahead) * land, 0, -1)
    wet = _wet_cells(simulation, settled, flux)
    if not wet.any():
        raise PhotonError(
            "No water was left once it had settled. Add a source, raise its Discharge, or lower "
            "Cell Size."
        )
    window = grown(bounds(wet), MARGIN + 1, simulation.grid.shape)
    grid, wet, flux = simulation.grid.part(window), wet[window], flux[window]
    floor = simulation.ground.floor(window)
    depth = np.maximum(settled.depth[window], 2 * LEAST_DEPTH) * wet
    bed = np.where(land[window], floor.bed - floor.raised, np.nan)
    level = np.where(wet, settled.level[window] + depth - settled.depth[window], np.nan)
    for _ in range(MARGIN):
        level = np.where(np.isnan(level), average_with_neighbours(level), level)

    solid = ~wet & (floor.raised > 0)
    hanging = ~wet & ~solid & (level - bed > LEAST_DEPTH)
    outside = np.where(hanging, 2, -MARGIN) * grid.cell_size
    kind = simulation.water.planes.read(fields.KIND, window).astype(np.uint8)
    levels = Levels(bed, level, outside, kind, np.full(grid.shape, -1), [])
    maps = surface.still_water(levels, Blocking(solid, depth), wet, grid)
    per_depth = wet / np.maximum(depth, LEAST_DEPTH)
    maps.velocity = (flux * per_depth[..., None]).astype(np.float32)
    maps.turbulence = (settled.fluctuation[window] * per_depth).astype(np.float32)
    change = (ahead - settled.faces)[:, *window]
    stretch = 0.5 * (change[0] - change[1]) / np.maximum(length(flux), 1e-12)
    maps.stretch = (np.clip(stretch, -4, 4) * wet).astype(np.float32)
    network = Network(wet)
    made = foam.made(maps, solid & dilate(wet), network)
    maps.foam = network.to_grid(foam.carry(maps, made, network, options.foam_life))

    water = simulation.water
    report = Report(
        grid.cell_size, grid.shape, network.count, water.steps, water.longest_step, settled.steady
    )
    if not settled.steady:
        text = "The water had not settled by the step limit. Raise Cell Size, or give it a way out."
        report.notices.append(Notice(text))
    report.notices.extend(checks.flow(maps))
    return maps, report
