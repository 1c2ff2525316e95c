"""The API for baking, sampling and exporting."""

from os import PathLike
from pathlib import Path

from numpy.typing import ArrayLike

from ...formats import tiles
from ...kernels.maps import Report, Sample
from .. import compat, owned, sampling, settings, upkeep
from ..baking import Bake
from ..bodies.authoring import require_choice, require_number
from ..capture import fingerprint
from ..display import flow, store
from ..ocean import control as ocean
from ..water_types import WATER_TYPES
from .arguments import change, chosen_device, current_scene, full_path, require_points


def bake(*, cell_size: float = 1.0, device: str | None = None, mode: str | None = None) -> Report:
    """Solve the flow and show the water. If this fails, the last bake stays as it was.

    `device` is "auto", "cpu", "cuda", "vulkan" or "metal". `mode` is "drawn", or "settle" for the
    water to find its own level. Both default to the scene's setting.
    """
    scene = current_scene()
    cell_size = require_number(f"Scene '{scene.name}'", "cell_size", cell_size, 0.001)
    device, before = chosen_device(scene, device), scene.photon.mode
    modes = [item[0] for item in settings.BAKE_MODES]
    change(scene, mode=require_choice("Bake", "mode", mode or before, modes))
    try:
        report = Bake(scene, cell_size, device).wait()
    except BaseException:
        change(scene, mode=before)
        raise
    change(scene, cell_size=cell_size)
    return report


def clear_bake() -> None:
    scene = current_scene()
    owned.release(scene, "bake.water")
    store.clear(scene)
    upkeep.sync(scene)


def is_stale() -> bool:
    """Whether anything that the bake depends on has changed since."""
    return fingerprint.is_stale(current_scene())


def update() -> None:
    """Bring carving and flow modifiers up to date after moving or deleting objects.

    Blender's window does this by itself, and so does saving. Sampling and exporting apply the flow
    modifiers themselves, so a script needs this only before it renders.
    """
    current_scene()
    upkeep.catch_up()


def sample(xy: ArrayLike) -> Sample:
    """The water at (n, 2) world points, as the current frame shows it: ocean, live or baked."""
    scene, points = current_scene(), require_points(xy, 2, "Sampling")
    sea = ocean.surface(scene)
    inland = sampling.inland(scene, required=sea is None)(points)
    return sea.sample(points, inland) if sea else inland


def export_tiles(folder: str | PathLike[str], *, target: str = "generic") -> Path:
    """Write tiles and a whole-area map, and give the path of their manifest.json."""
    maps = flow.current(current_scene())
    compat.expose_bundled_modules()
    materials = {kind.id: key.lower() for key, kind in WATER_TYPES.items()}
    return tiles.export(maps, materials, full_path(folder), target)
