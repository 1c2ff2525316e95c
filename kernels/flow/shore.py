"""Signed distance to a shore."""

import numpy as np

from ..arrays import Array


def _to_crossings_between_rows(value: Array, counts: Array, reach: int) -> Array:
    """Squared distance to the nearest place where `value` changes sign from a row to the next."""
    south, north = value[:-1], value[1:]
    crosses = ((south > 0) != (north > 0)) & counts[:-1] & counts[1:]
    rows = np.arange(len(value), dtype=np.float32)[:, None]
    where = rows[:-1] + south / np.where(crosses, south - north, 1)
    gap = np.full(value.shape, reach, np.float32)
    below = np.maximum.accumulate(np.where(crosses, where, -np.inf), axis=0)
    above = np.minimum.accumulate(np.where(crosses, where, np.inf)[::-1], axis=0)[::-1]
    np.minimum(gap[1:], rows[1:] - below, out=gap[1:])
    np.minimum(gap[:-1], above - rows[:-1], out=gap[:-1])

    in_column = gap * gap
    squared = in_column.copy()
    for shift in range(1, min(reach, value.shape[1])):
        np.minimum(squared[:, shift:], in_column[:, :-shift] + shift**2, out=squared[:, shift:])
        np.minimum(squared[:, :-shift], in_column[:, shift:] + shift**2, out=squared[:, :-shift])
    return squared


def signed_distance(value: Array, reach: int, counts: Array | None = None) -> Array:
    """Distance in cells, up to `reach`, to where `value` passes zero; positive where it is.

    The crossing is placed between cell centres by interpolation, so the result has no stair steps.
    A change of sign next to a cell that does not count is no shore.
    """
    value = value.astype(np.float32)
    counts = np.ones(value.shape, bool) if counts is None else counts
    squared = np.minimum(
        _to_crossings_between_rows(value, counts, reach),
        _to_crossings_between_rows(np.ascontiguousarray(value.T), counts.T, reach).T,
    )
    return np.asarray(np.where(value > 0, 1, -1) * np.sqrt(squared), np.float32)
