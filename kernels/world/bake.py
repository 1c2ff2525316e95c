"""The bake by regions. docs/worlds.md explains it.

Every result is kept in a file named by a checksum of all that it depends on. So an edit finds most
of them there already, and so does a bake that follows one that was killed.
"""

import json
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ...formats import tile_store
from ...formats.shelf import DamagedError, Shelf
from ...formats.tile_store import Stored
from ..flow import checks
from ..lod.pyramid import Place
from ..maps import Notice, Report
from . import ponding, regions, solve, survey
from .joining import Joined
from .mosaic import Mosaic
from .regions import APRON, SIDE, Region, World
from .running import Cluster, Runner
from .split import Splitter

# A region is solved again if the discharges round it have changed by more than this share.
_TOLERANCE = 0.005
_MOST_REPAIRS = 50


def _notices(entries: list[dict[str, Any]]) -> Iterator[Notice]:
    """One of each kind for each river or lake, though many regions may say it."""
    kinds = {
        entry["text"].split(" at x = ")[0].split(" reaches ")[0]: entry for entry in entries[::-1]
    }
    return (Notice(**entry) for entry in reversed(kinds.values()))


class _Bake:
    def __init__(self, world: World, runner: Runner) -> None:
        self.world, self.runner, self.shelf = world, runner, Shelf(world.folder)
        self.report = Report(world.grid.cell_size, world.grid.shape, 0, 0, 0.0, True)
        self.splitter = Splitter(world)
        self.rivers = ponding.backed_up(self.splitter, self.shelf, runner)
        if any(new is not old for new, old in zip(self.rivers, world.rivers, strict=True)):
            self.splitter.take_rivers(self.rivers)

    def survey(self) -> Joined:
        world, shelf, splitter = self.world, self.shelf, self.splitter
        keys = {region: splitter.checksum(region) for region in world.regions}
        missing = [r for r, key in keys.items() if not shelf.has(f"still-{key}", f"network-{key}")]
        jobs = ((region, splitter.scene(region)) for region in missing)
        stage = (len(missing), "Surveying", (0.03, 0.3))
        for region, (maps, network) in self.runner.run(survey.survey, jobs, *stage):
            shelf.put(f"still-{keys[region]}", maps)
            shelf.put(f"network-{keys[region]}", network, packed=False)

        self.runner.progress(0.3, "Routing discharge")
        networks = {region: shelf.get(f"network-{key}") for region, key in keys.items()}
        self.found = {region: json.loads(str(one["found"])) for region, one in networks.items()}
        self.stills = {r: f"still-{key}" for r, key in keys.items() if self.found[r]["drawn"]}
        self.wet = [region for region, one in networks.items() if len(one["cells"])]
        pieces = {region: splitter.pieces(region) for region in keys}
        rivers, lakes = [0] * len(world.rivers), [False] * len(world.lakes)
        for region, found in self.found.items():
            for piece, presence in zip(pieces[region], found["rivers"], strict=True):
                rivers[piece.number] = max(rivers[piece.number], presence)
            for number, holds in zip(splitter.lakes(region), found["lakes"], strict=True):
                lakes[number] |= holds
        checks.refuse_dry(
            zip(world.rivers, rivers, strict=True), zip(world.lakes, lakes, strict=True)
        )

        joined = Joined(world.grid, networks, pieces, self.rivers, world.openings)
        self.report.wet_cells, notices = len(joined.basin.cells), self.report.notices
        for river, raised in zip(world.rivers, self.rivers, strict=True):
            notices.extend(checks.curve(river, raised, world.grid))
        notices.extend(_notices([one for found in self.found.values() for one in found["notices"]]))
        notices.extend([*joined.routes.notices, *checks.loops(joined.flow.blocked, world.grid)])
        return joined

    def _window_checksum(self, region: Region, apron: int) -> str:
        """Of the squares that its window covers, so an edit deep in a neighbour changes nothing."""
        squares, count, more = [], SIDE // APRON, apron // APRON
        for y, x in np.ndindex(count + 2 * more, count + 2 * more):
            (row, y), (column, x) = divmod(y - more, count), divmod(x - more, count)
            found = self.found.get((region[0] + row, region[1] + column))
            squares.append(found and found["drawn"] and found["squares"][y * count + x])
        place = self.world.grid.part(regions.window(region))
        return regions.checksum(squares, place, self.world.physics)

    def solve(self, joined: Joined, mosaic: Mosaic) -> dict[Region, str]:
        shelf, names, missing = self.shelf, {}, {}
        earlier: dict[str, list[str]] = {}
        for name in shelf.names("flow-"):
            earlier.setdefault(name.split("-")[1], []).append(name)
        for region in self.wet:
            where, flows = joined.summary(region)
            key = regions.checksum(self._window_checksum(region, joined.aprons[region]), where)
            for name in earlier.get(key, []):
                before = shelf.get(name, "drive")["drive"]
                if np.abs(flows - before).sum() <= _TOLERANCE * np.abs(before).sum() + 1e-6:
                    names[region] = name
                    break
            else:
                names[region], missing[region] = f"flow-{key}-{regions.checksum(flows)}", flows

        def job(region: Region) -> tuple[Region, solve.Job]:
            grid = self.world.grid.part(regions.window(region, apron := joined.aprons[region]))
            return region, solve.Job(
                grid, mosaic.still(region, apron), joined.drive(region), self.world.physics
            )

        stage = (len(missing), "Solving", (0.32, 0.9))
        for region, found in self.runner.run(solve.solve, map(job, missing), *stage):
            shelf.put(names[region], {**found, "drive": missing[region]})

        reports = [json.loads(str(shelf.get(name, "report")["report"])) for name in names.values()]
        report = self.report
        report.regions, report.regions_solved = len(names), len(missing)
        report.steps, report.settled = (
            max(r["steps"] for r in reports),
            all(r["settled"] for r in reports),
        )
        report.time_step = min((r["time_step"] for r in reports if r["time_step"]), default=0.0)
        report.notices.extend(_notices([one for r in reports for one in r["notices"]]))
        return names

    def finish(self, mosaic: Mosaic, flows: dict[Region, str]) -> tuple[Stored, Report]:
        maker = tile_store.Maker(self.shelf)
        tiles: dict[Place, str] = {}
        for done, region in enumerate(self.stills):
            self.runner.progress(0.9 + 0.07 * done / len(self.stills), "Cutting tiles")
            key = regions.checksum(
                region, self.stills[region], *map(flows.get, regions.around(region))
            )
            tiles |= maker.make(key, 0, mosaic.tiles(region, flows))
        grid = self.world.grid
        kinds = sorted(
            {b.material for b in self.world.rivers} | {b.material for b in self.world.lakes}
        )
        tiles = maker.stack(grid, tiles, lambda: self.runner.progress(0.98, "Stacking levels"))
        return Stored(self.world.folder, grid, tiles, sorted(self.shelf.used), kinds), self.report


def bake(
    world: World, progress: Callable[[float, str], None] = lambda done, stage: None
) -> tuple[Stored, Report]:
    """Taichi must have been started."""
    runner = Cluster(progress, world.scheduler) if world.scheduler else Runner(progress)
    try:
        progress(0.0, "Splitting the world")
        for attempt in range(_MOST_REPAIRS + 1):
            try:
                work = _Bake(world, runner)
                joined, mosaic = work.survey(), Mosaic(work.shelf, work.stills)
                return work.finish(mosaic, work.solve(joined, mosaic))
            except DamagedError as error:
                if attempt == _MOST_REPAIRS:
                    raise
                error.path.unlink(missing_ok=True)
        raise AssertionError
    finally:
        runner.close()
