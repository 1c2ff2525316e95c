"""What the API and the brush do to a scene's paint."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..kernels.arrays import Array
from ..kernels.paint import Stroke
from .display import algae, flow, strokes


def line(points: Array) -> tuple[tuple[float, float], ...]:
    """To the millimetre, which keeps the file small."""
    return tuple((x, y) for x, y in np.round(points[:, :2], 3).tolist())


def show(scene: Any, wanted: Sequence[Stroke]) -> None:
    """Make these the scene's strokes. If the bake cannot be read, they stay as they were."""
    before = scene.photon.paint.strokes
    strokes.write(scene, wanted)
    try:
        if scene.photon.bake.record:
            flow.current(scene)
        algae.sync(scene)
    except BaseException:
        scene.photon.paint.strokes = before
        raise
