"""The API for mist."""

import math
from typing import Any

import bpy
from numpy.typing import ArrayLike

from ...kernels.arrays import Array
from ...kernels.mist.clips import Shape
from ...kernels.mist.inputs import MATERIALS
from .. import mist_settings, upkeep
from ..bodies import authoring
from ..bodies.authoring import require_choice, require_number
from ..live.caching import CacheReport
from ..mist import commands, control, store
from .arguments import change, chosen_device, current_scene, frame_range, require_points


def make_mist(
    centre: Any = None,
    *,
    amount: float = 1.0,
    cell_size: float = 0.5,
    resolution: int = 64,
    levels: int = 3,
    wind_speed: float = 0.6,
    wind_direction: float = 0.0,
    warm_up: float = 5.0,
) -> Any:
    """Give the scene mist, or change it, and give its object.

    The grids follow the object `centre`. With none they go to a waterfall's foot, or else a brush,
    or else the camera. The wind blows toward `wind_direction`, in degrees anticlockwise from +X.
    """
    scene, name = current_scene(), "The mist"
    if centre is not None:
        authoring.require_object(centre, "centre for mist")
    across = int(require_number(name, "resolution", resolution, 1, 1e6))
    shape = Shape(
        across,
        int(require_number(name, "levels", levels, 1, 6)),
        require_number(name, "cell_size", cell_size, 0.01, 1000),
    )
    shape.check()
    choices = [item[0] for item in mist_settings.RESOLUTIONS]
    values = {
        "resolution": require_choice(name, "resolution", str(across), choices),
        "amount": require_number(name, "amount", amount, 0, 100),
        "wind_speed": require_number(name, "wind_speed", wind_speed, 0, 60),
        "wind_direction": math.radians(
            require_number(name, "wind_direction", wind_direction, -1e6, 1e6)
        ),
        "warm_up": require_number(name, "warm_up", warm_up, 0, 600),
    }
    with upkeep.held():
        change(
            scene, "mist", centre=centre, levels=shape.levels, cell_size=shape.cell_size, **values
        )
    control.stop()
    return commands.add(scene)


def remove_mist() -> None:
    """Its settings stay, and its cache is deleted."""
    commands.remove(current_scene())


def make_brush(
    obj: Any,
    *,
    material: str = "mist",
    rate: float = 1.0,
    speed: float = 0.0,
    solid: bool = False,
    box: bool | None = None,
) -> Any:
    """Make the ball or the `box` that an object fills add mist, fog, steam or smoke.

    It adds `rate` of extinction a second, and blows at `speed` along its Z axis. A `solid` one only
    blocks the air, and pushes it as it moves.
    """
    authoring.require_object(obj, "brush")
    name = f"Brush '{obj.name}'"
    values = {
        "material": require_choice(name, "material", material, list(MATERIALS)),
        "rate": require_number(name, "rate", rate, 0, 1000),
        "speed": require_number(name, "speed", speed, -60, 60),
        "is_solid": bool(solid),
        "is_box": obj.empty_display_type == "CUBE" if box is None else bool(box),
    }
    with upkeep.held():
        change(obj, "brush", **values)
    return change(obj, role="BRUSH")


def cache_mist(start: int, end: int, *, device: str | None = None) -> CacheReport:
    """Cache the mist of the water that the scene shows. `simulate` does this too."""
    scene = current_scene()
    return commands.cache(scene, *frame_range(scene, start, end), chosen_device(scene, device))


def mist_status() -> str:
    """Of the current frame: "cached", "not cached" or "changed"."""
    scene = current_scene()
    bpy.context.view_layer.update()
    return store.status(scene)


def sample_mist(xyz: ArrayLike) -> Array:
    """(n, 4): the extinction in 1/m of mist, fog, steam and smoke, at (n, 3) world points."""
    points = require_points(xyz, 3, "Sampling mist")
    pixels, layout = control.frame(current_scene())
    return layout.sample(pixels, points)
