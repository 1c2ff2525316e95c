"""Putting regions' results together: a window's still water, and a region's finished tiles."""

import functools
from collections.abc import Iterator

import numpy as np

from ...formats.shelf import Shelf
from ..arrays import Array, overlap, smoothstep
from ..lod import pyramid
from ..lod.pyramid import TILE
from . import regions
from .regions import BLEND, SIDE, Region
from .survey import STILL, Arrays

_FLOW = [pyramid.U, pyramid.V, pyramid.FOAM, pyramid.TURBULENCE, pyramid.STRETCH]
_STILL = dict(
    zip(STILL, (pyramid.HEIGHT, pyramid.DEPTH, pyramid.SHORE, pyramid.MATERIAL), strict=True)
)


class Mosaic:
    def __init__(self, shelf: Shelf, stills: dict[Region, str]) -> None:
        self._stills, self._get = stills, functools.lru_cache(maxsize=32)(shelf.get)

    def still(self, region: Region, apron: int) -> Arrays:
        """Of the region and its apron, each cell as its own region surveyed it."""
        own, window = self._get(self._stills[region]), regions.window(region, apron)
        found = {
            name: np.zeros((SIDE + 2 * apron,) * 2, layer.dtype) for name, layer in own.items()
        }
        for other in filter(self._stills.__contains__, regions.around(region)):
            if shared := overlap(window, regions.window(other)):
                for name, layer in self._get(self._stills[other]).items():
                    found[name][shared[0]] = layer[shared[1]]
        return found

    def tiles(self, region: Region, flows: dict[Region, str]) -> Iterator[tuple[int, int, Array]]:
        """Each one's x, y and values. Across a border, one region's flow fades into the next's."""
        total, weights = np.zeros((SIDE, SIDE, len(_FLOW))), np.zeros((SIDE, SIDE, 1))
        ramp = smoothstep(0, 2 * BLEND, np.arange(SIDE + 2 * BLEND) + 0.5)
        weight = np.outer(ramp * ramp[::-1], ramp * ramp[::-1])[..., None]
        for other in filter(flows.__contains__, regions.around(region)):
            if shared := overlap(regions.window(region), regions.window(other, BLEND)):
                total[shared[0]] += weight[shared[1]] * self._get(flows[other])["flow"][shared[1]]
                weights[shared[0]] += weight[shared[1]]
        values = np.zeros((SIDE, SIDE, pyramid.CHANNELS), np.float32)
        values[..., _FLOW] = total / np.maximum(weights, 1e-30)
        for name, channel in _STILL.items():
            values[..., channel] = self._get(self._stills[region])[name]
        for y, x in np.ndindex(SIDE // TILE, SIDE // TILE):
            tile = values[y * TILE : (y + 1) * TILE, x * TILE : (x + 1) * TILE]
            if tile[..., pyramid.MATERIAL].any():
                yield region[1] * SIDE // TILE + x, region[0] * SIDE // TILE + y, tile
