"""The scene as requests to the mist's worker, one for each frame."""

import math
from typing import Any

import numpy as np

from ...kernels.arrays import Array
from ...kernels.live.frame import Particles
from ...kernels.mist.clips import Shape
from ...kernels.mist.inputs import MATERIALS, Brush, Material, Options, Request, Sources
from .. import mist_settings, sampling
from ..capture import bodies, meshes
from ..capture import ocean as sea
from ..capture.watcher import ROLES, Watcher
from ..live import shown
from ..live.link import seconds_a_frame
from ..ocean import control as ocean
from ..units import as_typed, metres_per_unit
from . import sources

_BLOWING = 8.0  # 1/s at which air in a brush takes up its speed
_SEA_WIND = 0.6  # of the wind ten metres up


def exists(scene: Any) -> bool:
    volume = scene.photon.mist.volume
    return bool(volume is not None and scene in volume.users_scene)


def materials(scene: Any) -> tuple[Material, ...]:
    settings = (
        (one.label, getattr(scene.photon.mist, key.lower())) for key, one in MATERIALS.items()
    )
    return tuple(Material(label, tuple(own.albedo), own.life, own.lift) for label, own in settings)


def options(scene: Any) -> Options:
    own = scene.photon.mist
    shape = Shape(int(own.resolution), own.levels, as_typed(own.cell_size))
    shape.check()
    numbers = {item[0]: item[3] for item in (*mist_settings.SAMPLING, *mist_settings.TRACING)}
    quality = (numbers[own.sampling], numbers[own.tracing])
    return Options(shape, materials(scene), *quality, own.swirl, own.anisotropy, own.drops)


def _wind(scene: Any) -> Array:
    own = scene.photon.mist
    wind = own.wind_speed * np.exp(1j * own.wind_direction)
    if sea.exists(scene):
        over = sea.sea(scene).wind
        wind += _SEA_WIND * over.wind_speed * np.exp(1j * over.direction)
    return np.array([wind.real, wind.imag, 0.0])


def _extent(scene: Any, obj: Any) -> Array:
    """The matrix of an empty as it is drawn, or of any other object's box."""
    inner = np.diag([obj.empty_display_size] * 3 + [1.0])
    if obj.type != "EMPTY":
        corners = np.array(obj.bound_box)
        inner = np.diag([*np.ptp(corners, axis=0) / 2, 1.0])
        inner[:3, 3] = corners.mean(axis=0)
    matrix = bodies.require_finite(np.array(obj.matrix_world), obj) @ inner
    matrix[:3] *= metres_per_unit(scene)
    return np.asarray(matrix)


class Feed:
    def __init__(self, scene: Any) -> None:
        self.options, self.watcher = options(scene), Watcher()
        self.frame: int | None = None
        self._foot: Array | None = None
        self._places: dict[str, Array] = {}

    def _brushes(self, scene: Any, seconds: float) -> list[Brush]:
        found, before, self._places = [], self._places, {}
        for obj in bodies.present(scene, "BRUSH"):
            own, matrix = obj.photon.brush, _extent(scene, obj)
            place = self._places[obj.name_full] = matrix[:3, 3]
            moving = (place - before.get(obj.name_full, place)) / max(seconds, 1e-9)
            brush = Brush(matrix, own.is_box, list(MATERIALS).index(own.material), own.rate)
            brush.is_solid, brush.velocity = own.is_solid, moving.clip(-60, 60)
            if own.speed and not own.is_solid:
                brush.velocity += own.speed * np.array(obj.matrix_world.col[2].xyz.normalized())
                brush.grip = _BLOWING
            found.append(brush)
        return found

    def _centre(self, scene: Any, falls: Sources, brushes: list[Brush]) -> Array:
        """A waterfall's foot is found once, so that the grids then stay still."""
        if scene.photon.mist.centre:
            return sea.place_of(scene, scene.photon.mist.centre)
        shape = self.options.shape
        if self._foot is None and falls.mist.sum() > 0.5:
            middle = np.average(falls.positions, axis=0, weights=falls.mist)
            self._foot = falls.positions[np.linalg.norm(falls.positions - middle, axis=1).argmin()]
        adding = [brush.matrix[:3, 3] for brush in brushes if brush.rate and not brush.is_solid]
        if self._foot is not None or adding:
            foot = adding[0] if self._foot is None else self._foot
            return np.add(foot, (0, 0, shape.across * shape.cell_size / 10))
        if scene.camera is None:
            return np.zeros(3)
        ahead = -np.array(scene.camera.matrix_world.col[2].xyz.normalized())
        return np.asarray(
            sea.place_of(scene, scene.camera) + ahead * shape.across * shape.cell_size / 3
        )

    def request(self, scene: Any, most_frames: float = math.inf) -> Request:
        """The first is the warm-up."""
        own, shape, is_first = scene.photon.mist, self.options.shape, self.frame is None
        frames = (
            1 if self.frame is None else min(max(scene.frame_current - self.frame, 1), most_frames)
        )
        seconds, self.frame = frames * seconds_a_frame(scene), scene.frame_current
        with meshes.revealed(scene, (*ROLES, "BRUSH")):
            solids, brushes = self.watcher.changes(scene, 0.0).solids, self._brushes(scene, seconds)
        water, live = sampling.inland(scene, required=False), shown.current(scene)
        falls = sources.of_particles(
            live[0].list_particles(live[1]) if live else Particles.none(), water
        )
        centre = self._centre(scene, falls, brushes)
        foam, heights = sources.of_surfaces(
            shape, shape.corners(centre), water, ocean.surface(scene)
        )
        made = Sources.joined([falls, foam])
        made.mist *= own.amount
        seconds = own.warm_up if is_first else seconds
        return Request(
            self.options, centre, seconds, _wind(scene), solids, heights, brushes, made, is_first
        )
