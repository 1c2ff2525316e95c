"""What the artist should hear about a scene: errors, and warnings that say where."""

from collections.abc import Iterator

import numpy as np

from ...errors import PhotonError
from ..arrays import Array, dilate, length
from ..maps import Notice, WaterMaps
from ..scene import Scene
from .level import Levels

_CLIMB = 0.05  # m that a curve may rise unremarked
_HANG = 0.3  # m that a water's edge may stand above the ground
_TORRENT = 12.0  # m/s


def require_water(scene: Scene, levels: Levels, wet: Array) -> None:
    """Refuse a river or a lake that holds no water."""
    for course in levels.courses:
        cells = course.corridor.cells[course.within]
        if not wet.flat[cells].any():
            name = f"River '{course.corridor.river.name}'"
            if np.isnan(levels.bed.flat[cells]).all():
                raise PhotonError(
                    f"{name} is not over any terrain. Move it there, or lower Cell Size."
                )
            if levels.flooded.flat[cells].any():
                raise PhotonError(f"{name} is wholly inside an obstacle. Move one of them.")
            raise PhotonError(
                f"{name} is wholly underground. Its curve is the water's surface: raise it above "
                "the bed, or turn on Carve."
            )
    for lake in scene.lakes:
        corners = lake.triangles.reshape(-1, 3)[:, :2]
        if not wet[scene.grid.window(corners.min(axis=0), corners.max(axis=0))].any():
            raise PhotonError(
                f"Lake '{lake.name}' holds no water: it is wholly underground, off the terrain or "
                "smaller than a cell. Raise it above the ground, or turn on Carve."
            )


def drawing(scene: Scene, levels: Levels, wet: Array) -> Iterator[Notice]:
    grid = scene.grid
    hanging = dilate(wet) & (levels.outside >= 0) & (levels.level - levels.bed > _HANG)
    for course, river in zip(levels.courses, scene.rivers, strict=True):
        corridor = course.corridor
        name, height = f"River '{river.name}'", river.points[:, 2]
        lowest = np.minimum.accumulate(height)
        climb = height - lowest
        if climb.max() > _CLIMB:
            top = int(climb.argmax())
            foot = int(np.flatnonzero(climb[:top] == 0)[-1])
            middle = river.point_at(river.stations[[foot, top]].mean())
            cure = "Lower the curve there, or reverse the river."
            yield Notice.at(grid, middle, f"{name} runs {climb.max():.2f} m uphill", cure)
        if (raised := corridor.river) is not river:
            rise = raised.points[:, 2] - river.resampled(grid.cell_size).points[:, 2]
            if rise.max() > _CLIMB:
                what = f"{name} rises {rise.max():.2f} m above its curve to clear the ground"
                yield Notice.at(
                    grid,
                    raised.points[rise.argmax()],
                    what,
                    "Raise the curve there, or turn on Carve.",
                )
        if river.width.min() < 2 * grid.cell_size:
            narrowest = river.points[river.width.argmin()]
            cure = "Widen it, or lower Cell Size."
            yield Notice.at(grid, narrowest, f"{name} is under two cells wide", cure)
        sides = hanging.flat[corridor.cells] & (corridor.overshoot == 0)
        if sides.sum() * grid.cell_size > 2 * river.width.mean():
            worst = np.where(sides, corridor.level - levels.bed.flat[corridor.cells], 0).argmax()
            cure = "Lower the curve there, widen the river, or raise the ground."
            yield Notice.at(
                grid, river.point_at(corridor.station[worst]), f"{name} has no bank", cure
            )
    for number, lake in enumerate(scene.lakes):
        rim = np.flatnonzero(hanging & dilate(levels.lake == number))
        if len(rim) > 8:
            worst = rim[(levels.level.flat[rim] - levels.bed.flat[rim]).argmax()]
            where = np.append(grid.centre_of(worst), levels.level.flat[worst])
            cure = "Lower it, or draw its outline out to the bank."
            yield Notice.at(grid, where, f"Lake '{lake.name}' ends above the ground", cure)


def flow(maps: WaterMaps) -> Iterator[Notice]:
    speed = length(maps.velocity)
    if speed.max() > _TORRENT:
        fastest = speed.argmax()
        where = np.append(maps.grid.centre_of(fastest), maps.height.flat[fastest])
        cure = "Make the river wider or deeper there, or lower its discharge."
        yield Notice.at(maps.grid, where, f"The water reaches {speed.max():.0f} m/s", cure)
