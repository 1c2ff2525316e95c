"""Scenes that show the add-on off."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ... import api
from . import flood, gorge, lagoon, pool, sea, valley, waterfall, world


@dataclass(frozen=True)
class Demo:
    build: Callable[[], None]  # fills an empty scene
    cell_size: float
    picture: int | None = None  # for live water, the frame to render

    def run(self, scene: Any, device: str | None = None) -> api.Report | api.CacheReport:
        """Build it, and bake or cache it."""
        self.build()
        if self.picture is None:
            return api.bake(cell_size=self.cell_size, device=device)
        frames = (scene.frame_start, scene.frame_end)
        report = api.simulate(*frames, cell_size=self.cell_size, device=device)
        scene.frame_set(self.picture)
        return report


DEMOS = {
    "river": Demo(valley.build, 0.5),
    "waterfall": Demo(waterfall.build, 0.3, picture=36),
    "flood": Demo(flood.build, 0.4, picture=170),
    "pool": Demo(pool.build, 0.25, picture=100),
    "underwater": Demo(lagoon.build, 0.5, picture=90),
    "ocean": Demo(sea.fine_day, 1.0, picture=290),
    "storm": Demo(sea.storm, 1.0, picture=100),
    "mist": Demo(gorge.build, 0.3, picture=20),
    "world": Demo(world.build, 1.0),
}
