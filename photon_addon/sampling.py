"""The water of rivers and lakes that the current frame shows: live, cached or baked."""

from collections.abc import Callable
from typing import Any

from ..kernels.arrays import Array
from ..kernels.maps import Sample
from .display import flow
from .live import shown


def inland(scene: Any, required: bool) -> Callable[[Array], Sample]:
    """If there is none and it is not `required`, everywhere is dry."""
    found = shown.current(scene)
    has_bake = bool(scene.photon.bake.record)
    maps = (
        flow.current(scene) if (has_bake and found[2] if found else has_bake or required) else None
    )

    def sample(points: Array) -> Sample:
        beneath = maps.sample(points) if maps else Sample.dry(len(points))
        return found[0].sample(points - found[1], beneath) if found else beneath

    return sample
