"""RAW, R16 and R32: bare numbers, row by row from the north, whose shape must be worked out."""

import math
from pathlib import Path

import numpy as np

from ..errors import PhotonError
from ..kernels.arrays import Array
from .heightmap import Heightmap, from_north, require_size

KINDS = {".raw": ("u2", "u1"), ".r16": ("u2",), ".r32": ("f4",), ".r8": ("u1",)}
BYTE_ORDERS = {"LITTLE": "<", "BIG": ">"}

_CLEARLY = 2.0  # times rougher that the wrong byte order must be


def _shape(path: Path, size: int, width: int | None) -> tuple[str, int, int]:
    for kind in KINDS[path.suffix.lower()]:
        count, spare = divmod(size, np.dtype(kind).itemsize)
        columns = width or math.isqrt(count)
        if count >= 2 * columns > 2 and not spare and count % columns == 0:
            rows = count // columns
            if width or rows == columns:
                return kind, columns, rows
    wanted = f"rows of {width:,}" if width else "a square of"
    raise PhotonError(
        f"'{path}' has {size:,} bytes, which is not {wanted} heights. If it is not square, give "
        "its width; if it is cut short, export it again."
    )


def _roughness(values: Array) -> float:
    """Floats in the wrong order leap between powers of ten, so their bits are compared."""
    numbers = values.astype(values.dtype.newbyteorder("="))
    if numbers.dtype.kind == "f":
        numbers = numbers.view(np.uint32) & 0x7FFFFFFF
    return float(sum(np.abs(np.diff(numbers.astype(np.int64), axis=k)).mean() for k in (0, 1)))


def _smoother(path: Path, little: Array, big: Array) -> Array:
    if little.tobytes() == little.byteswap().tobytes():
        return little
    some = slice(max(len(little) // 2 - 256, 0), len(little) // 2 + 256)
    one, other = _roughness(little[some]), _roughness(big[some])
    if max(one, other) <= _CLEARLY * min(one, other):
        raise PhotonError(
            f"'{path}' is as rough in either byte order. Choose little (Windows) or big (Mac)."
        )
    return little if one < other else big


def _holds_floats(octets: Array) -> bool:
    """A square of floats is as long as a square of bytes, but only every fourth byte is smooth."""
    if octets.size % 4 or octets.size < 64:
        return False
    steps = np.abs(np.diff(octets.reshape(-1, 4)[: 1 << 18].astype(int), axis=0)).mean(axis=0)
    return bool(steps.max() > 10 * steps.min() + 10)


def read(path: Path, width: int | None = None, byte_order: str | None = None) -> Heightmap:
    kind, columns, rows = _shape(path, path.stat().st_size, width)
    require_size(path, columns, rows)
    data = path.read_bytes()
    orders = {
        name: np.frombuffer(data, sign + kind).reshape(rows, columns)
        for name, sign in BYTE_ORDERS.items()
    }
    if kind == "u1" and _holds_floats(orders["LITTLE"]):
        raise PhotonError(f"'{path}' seems to hold 32-bit heights. Rename it to .r32.")
    values = orders[byte_order] if byte_order else _smoother(path, *orders.values())
    return Heightmap(from_north(values, has_unit=False))
