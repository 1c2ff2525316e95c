"""Volumetric occlusion: the optical thickness from each place along w, as  v0 + v1 . w.

Both are the extinction convolved with 1 / (4 pi r²). That kernel is cut into shells, and each is
summed on the grid whose cells suit it: the levels, and then halvings of the last.
"""

import functools

import numpy as np

from ..arrays import Array, smoothstep
from . import clips

_REACH = 8  # cells out to which a grid takes the kernel
_PARTS = 4  # a side of each cell, where the kernel is averaged
_AXES = (0, 1, 2)


@functools.cache
def _kernels(shape: tuple[int, ...]) -> Array:
    """Transforms of the kernel out to the reach, and of the shell that a finer grid leaves."""
    side = 2 * _REACH + 1
    offsets = (np.indices((side * _PARTS,) * 3) + 0.5) / _PARTS - side / 2
    r = np.linalg.norm(offsets, axis=0)
    near, finer = (smoothstep(reach, reach / 2, r) for reach in (_REACH, _REACH / 2))
    # A convolution looks the other way, hence the sign.
    moments = (
        np.stack([np.ones_like(r), *(-3 * offsets[::-1] / r)], axis=-1)
        / (4 * np.pi * r * r)[..., None]
    )
    both = np.concatenate([moments * near[..., None], moments * (near - finer)[..., None]], axis=-1)
    both = both.reshape(side, _PARTS, side, _PARTS, side, _PARTS, 8).mean(axis=(1, 3, 5))
    # The points miss some of the pole; the whole must be the integral along a radius.
    both[_REACH, _REACH, _REACH, 0] += 0.75 * _REACH - both[..., 0].sum()
    whole = np.zeros((*shape, 8))
    whole[:side, :side, :side] = both
    return np.moveaxis(np.fft.rfftn(np.roll(whole, -_REACH, _AXES), axes=_AXES), -1, 0).copy()


def _convolved(padded: Array, cell: float, wanted: slice) -> Array:
    spectra = np.fft.rfftn(padded) * _kernels(padded.shape)[wanted]
    found = np.fft.irfftn(spectra, padded.shape, (1, 2, 3))[:, *(slice(_REACH, -_REACH),) * 3]
    return np.asarray(cell * np.moveaxis(found, 0, -1), np.float32)


def _finer(values: Array) -> Array:
    """Twice as many cells, by linear interpolation."""
    for axis in _AXES:
        own = np.moveaxis(values, axis, 0)
        before, after = np.concatenate([own[:1], own[:-1]]), np.concatenate([own[1:], own[-1:]])
        pairs = np.stack([0.75 * own + 0.25 * before, 0.75 * own + 0.25 * after], axis=1)
        values = np.moveaxis(pairs.reshape(-1, *own.shape[1:]), 0, axis)
    return values


def occlusion(extinction: Array, offsets: list[Array], cell: float) -> Array:
    """[level, z, y, x, 4], from the extinction on nested grids, and their offsets."""
    levels, grids, offsets = len(extinction), list(extinction), list(offsets)
    while max(grids[-1].shape) > _REACH // 2:
        grids.append(clips.halved(np.pad(grids[-1], [(0, n % 2) for n in grids[-1].shape])))
        offsets.append(np.zeros(3, int))
    found = np.zeros((*extinction.shape, 4), np.float32)
    far = np.zeros((*grids[-1].shape, 4), np.float32)
    for number in reversed(range(len(grids))):
        own, counts = grids[number], np.array(grids[number].shape[::-1])
        padded = np.pad(own, _REACH)
        if number < levels - 1:  # round a level lies the next
            around = np.pad(grids[number + 1], _REACH // 2)
            padded = clips.doubled(around[clips.box(offsets[number], counts // 2 + _REACH)])
            padded[(slice(_REACH, -_REACH),) * 3] = own
        wanted = slice(0 if number < levels else 4, 8 if number else 4)
        sums = _convolved(padded, cell * 2**number, wanted)
        if number < levels:
            found[number] = sums[..., :4] + far
        if number:
            inner = np.array(grids[number - 1].shape[::-1])
            far = _finer(far + sums[..., -4:])[clips.box(2 * offsets[number - 1], inner)]
    return found
