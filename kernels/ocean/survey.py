"""Making the coast's map from terrain, obstacles, exclusion zones and baked rivers."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, blur, dilate, nearest, smoothstep
from ..flow import raster
from ..grid import Grid
from ..lod.pyramid import Pyramid
from . import coast
from .coast import Coast
from .layout import BANDS
from .sea import Sea
from .shelter import BREAKING, exposure
from .spectrum import by_band, variances

_FINEST = 0.25  # m
_LEE = 0.3  # of the land's extent: the margin that its shadow fades in
_LEAST_LEE = 60.0  # m
_RUN_UP = 0.3  # of the wave height: how far the surf lifts the water at a beach
_MOUTH = 0.5  # m above the sea within which a river counts as meeting it
_BLEND = 10.0  # m over which they blend
_ABOVE_RIVER = 0.03  # m


@dataclass
class Survey:
    """Triangles are (n, 3, 3), in the world, in metres."""

    sea: Sea
    level: float
    terrain: Array
    obstacles: Array
    zones: Array
    rivers: Pyramid | None = None
    resolution: int = 512


def _grid(survey: Survey) -> Grid | None:
    solids = np.concatenate([survey.terrain, survey.obstacles])
    heights = solids[..., 2] - survey.level
    matters = heights.max(axis=1) > -coast.DEEP / 4
    # Mountains that stand far from the water would only make the map coarse.
    shores = matters & (heights.min(axis=1) < 2.0)
    points = np.concatenate([solids[shores], survey.zones]).reshape(-1, 3)[:, :2]
    if not len(points):
        return None
    low, high = points.min(axis=0), points.max(axis=0)
    margin = max(_LEE * float((high - low).max()), _LEAST_LEE)
    cell = max(float(((high - low) + 2 * margin).max()) / (survey.resolution - 2), _FINEST)
    return Grid.covering(low - margin, high + margin, cell, "The coast")


def _walls(triangles: Array, grid: Grid, level: float) -> Array:
    """The cells that solids cut the surface in. A breakwater may be far thinner than a cell."""
    found, heights = np.zeros(grid.shape, bool), triangles[..., 2] - level
    cut = triangles[(heights.min(axis=1) < 0) & (heights.max(axis=1) >= 0)]
    start, end = cut, np.roll(cut, 1, axis=1)
    crosses = (start[..., 2] < level) != (end[..., 2] < level)
    start, end = start[crosses], end[crosses]
    points = start + (end - start) * ((level - start[:, 2]) / (end - start)[:, 2])[:, None]
    a, b = points[0::2, :2], points[1::2, :2]
    counts = (2 * np.abs(b - a).max(axis=1, initial=0) / grid.cell_size).astype(int) + 2
    line = np.repeat(np.arange(len(a)), counts)
    share = (np.arange(len(line)) - (np.cumsum(counts) - counts)[line]) / (counts[line] - 1)
    cells, on_grid = grid.cell_at(a[line] + share[:, None] * (b - a)[line])
    found.flat[cells[on_grid]] = True
    return found


def _depths(survey: Survey, grid: Grid) -> tuple[Array, Array]:
    """Of the water, and where obstacles stand in it."""
    terrain, obstacles = grid.to_local(survey.terrain), grid.to_local(survey.obstacles)
    top, under = raster.top(obstacles, grid), -raster.top(obstacles * (1, 1, -1), grid)
    # Waves pass under a pier's deck.
    ground = np.fmax(raster.top(terrain, grid), np.where(under < survey.level, top, np.nan))
    depth = np.minimum(np.nan_to_num(survey.level - ground, nan=coast.DEEP), coast.DEEP)
    return depth, dilate(_walls(obstacles, grid, survey.level))


def _distance(mask: Array, reach: int) -> Array:
    """In cells, from the mask; `reach` where it is farther."""
    source = nearest(mask, reach)
    rows, columns = np.divmod(source, mask.shape[1]) - np.indices(mask.shape)
    return np.where(source < 0, reach, np.minimum(np.hypot(rows, columns), reach))


def _zones(zones: Array, grid: Grid) -> Array:
    if not len(zones):
        return np.full(grid.shape, coast.FAR_FROM_ZONES)
    inside = np.isfinite(raster.top(grid.to_local(zones), grid))
    signed = np.where(inside, 0.5 - _distance(~inside, 12), _distance(inside, 12) - 0.5)
    return np.asarray((signed + blur(signed, 1)) * (grid.cell_size / 2))


def _meet_rivers(values: Array, survey: Survey, grid: Grid, tiles: Pyramid) -> None:
    """At a mouth the sea lies still, just over the river, takes its colour, and fades out."""
    level = int(np.clip(np.log2(grid.cell_size / tiles.grid.cell_size), 0, tiles.levels - 1))
    own = tiles.grid_of(level)
    low = own.to_local(np.array(grid.origin))
    window = own.window(low, low + grid.size)
    if min(span.stop - span.start for span in window) < 2:
        return
    rivers, centres = tiles.maps(window, level), grid.to_world(grid.centre(*np.indices(grid.shape)))
    cells, on_grid = rivers.grid.cell_at(rivers.grid.to_local(centres))
    river, above = on_grid & (rivers.material.flat[cells] > 0), rivers.height.flat[cells]
    above = above - survey.level
    drowned = river & (above < -_MOUTH)
    if not (river := river & ~drowned).any():
        return
    reach = max(round(_BLEND / grid.cell_size), 2)
    sea = (values[..., coast.DEPTH] > 0) & ~river
    outside, mouth = _distance(river, 3 * reach) / reach, river & (above < _MOUTH)
    # A river's own banks are a sliver of sea, which the blur passes over.
    open_water = blur(sea.astype(np.float32), reach) > 0.25
    inside = _distance(sea & open_water, 2 * reach) / reach
    for channel in (*range(BANDS - 1), coast.SURF, coast.HEIGHT):
        values[..., channel] *= smoothstep(0.05, 1.5, outside)
    source = nearest(mouth, 2 * reach)
    lift = np.where(source < 0, 0, np.maximum(above.flat[source], 0) + _ABOVE_RIVER)
    values[..., coast.LIFT] = lift * smoothstep(1.5, 0.2, outside)
    values[..., coast.PLUME] = smoothstep(3.0, 0.0, _distance(mouth, 3 * reach) / reach)
    values[..., coast.PRESENCE] = np.where(dilate(river, 2), smoothstep(1.5, 0.4, inside), 1)


def coast_of(survey: Survey) -> Coast | None:
    if (grid := _grid(survey)) is None:
        return None
    depth, walls = _depths(survey, grid)
    systems = (survey.sea.wind, survey.sea.swell)
    own = [by_band(variances(system).sum(axis=0)) for system in systems]
    open_sea = own[0] + own[1]
    height = 4 * float(np.sqrt(open_sea.sum()))
    passable = np.where(walls, 0, depth + _RUN_UP * height)

    energy, arriving = np.zeros((*grid.shape, BANDS)), np.zeros(grid.shape)
    for system, variance in zip(systems, own, strict=True):
        if variance.any():
            found = exposure(
                passable, grid.cell_size, system, variance, height, system is systems[0]
            )
            energy += found[..., :BANDS] * variance
            arriving += found[..., BANDS] * variance.sum()
    # The cells of a wall take after the water beside them, so waves run right up to it.
    source = nearest(passable > 0, 3)
    source = np.where(walls & (source >= 0), source, np.arange(walls.size).reshape(grid.shape))
    energy, arriving = energy.reshape(-1, BANDS)[source], arriving.flat[source]

    values = np.tile(coast.OPEN_SEA, (*grid.shape, 1))
    values[..., :BANDS] = np.sqrt(np.where(open_sea > 0, energy / np.maximum(open_sea, 1e-30), 1))
    # Ripples live in the thinnest water.
    values[..., BANDS - 1] = np.maximum(values[..., BANDS - 1], 0.35)
    incoming = 4 * np.sqrt(arriving)
    breaking = smoothstep(0.7, 1.05, incoming / (BREAKING * np.maximum(passable, 1e-3)))
    breaking = blur(breaking * smoothstep(0.05, 0.9, incoming), 1)
    values[..., coast.SURF], values[..., coast.HEIGHT] = breaking, 4 * np.sqrt(energy.sum(axis=2))
    values[..., coast.DEPTH], values[..., coast.ZONE] = depth, _zones(survey.zones, grid)
    if survey.rivers:
        _meet_rivers(values, survey, grid, survey.rivers)

    inward = [np.minimum(np.arange(n), np.arange(n)[::-1]) / max(grid.shape) for n in grid.shape]
    kept = np.multiply.outer(*(smoothstep(0.004, 0.13, one) for one in inward))[..., None]
    kept = np.where(np.arange(len(coast.OPEN_SEA)) < BANDS, kept, kept > 0)
    return Coast(grid, (coast.OPEN_SEA + kept * (values - coast.OPEN_SEA)).astype(np.float32))
