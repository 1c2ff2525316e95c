"""A GeoTIFF's scale and no-data value, from the tags that OpenImageIO passes over."""

import math
import struct
from dataclasses import dataclass
from pathlib import Path

from ..errors import PhotonError
from .heightmap import from_degrees

MAGIC = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")

_SCALE, _TIE, _MATRIX, _KEYS, _NO_DATA = _TAGS = 33550, 33922, 34264, 34735, 42113
_TYPES = {2: "s", 3: "H", 12: "d"}
_MODEL, _PROJECTION, _UNIT, _HEIGHT_UNIT = 1024, 3072, 3076, 4099
_GEOGRAPHIC, _WEB_MERCATOR, _EARTH = 2, 3857, 6_378_137.0
_FEET = {9002: 0.3048, 9003: 1200 / 3937}
_MOST = 4096  # entries or values that are read


@dataclass
class Placement:
    spacing: tuple[float, float] | None = None  # m
    height_unit: float = 1.0  # m
    starts_south: bool = False
    no_data: float | None = None


def _tags(path: Path) -> dict[int, tuple[float, ...]]:
    found: dict[int, tuple[float, ...]] = {}
    with path.open("rb") as file:
        start = file.read(4)
        order, is_big = "<" if start[:2] == b"II" else ">", b"+" in start

        def take(layout: str) -> tuple[int, ...]:
            return struct.unpack(order + layout, file.read(struct.calcsize(order + layout)))

        word, inline = ("Q", 8) if is_big else ("I", 4)
        file.seek(inline)
        file.seek(take(word)[0])
        for _ in range(min(take("Q" if is_big else "H")[0], _MOST)):
            tag, kind, count, place = take(f"HH{word}{word}")
            if tag in _TAGS and kind in _TYPES:
                end, layout = file.tell(), f"{min(count, _MOST)}{_TYPES[kind]}"
                file.seek(end - inline if struct.calcsize(layout) <= inline else place)
                if kind == 2:
                    found[tag] = (float(file.read(min(count, _MOST)).rstrip(b"\0")),)
                else:
                    found[tag] = take(layout)
                file.seek(end)
    return found


def _placement(tags: dict[int, tuple[float, ...]], rows: int) -> Placement:
    listed = tags.get(_KEYS, ())
    keys = {listed[k]: listed[k + 3] for k in range(4, len(listed) - 3, 4)}
    found = Placement(height_unit=_FEET.get(int(keys.get(_HEIGHT_UNIT, 0)), 1.0))
    found.no_data = tags[_NO_DATA][0] if _NO_DATA in tags else None
    if _SCALE in tags:
        (dx, down), tie = tags[_SCALE][:2], tags.get(_TIE, (0,) * 6)
        middle = tie[4] - down * (rows / 2 - tie[1])
    elif matrix := tags.get(_MATRIX):
        dx, middle = math.hypot(matrix[0], matrix[4]), matrix[7] + matrix[5] * rows / 2
        down = math.copysign(math.hypot(matrix[1], matrix[5]), -matrix[5])
    else:
        return found
    if keys.get(_MODEL) == _GEOGRAPHIC:
        found.spacing = from_degrees(dx, abs(down), middle)
    else:
        unit = _FEET.get(int(keys.get(_UNIT, 0)), 1.0)
        if keys.get(_PROJECTION) == _WEB_MERCATOR:
            unit /= math.cosh(middle / _EARTH)
        found.spacing = (dx * unit, abs(down) * unit)
    if not all(0 < size < math.inf for size in found.spacing):
        raise ValueError(found.spacing)
    found.starts_south = down < 0
    return found


def read(path: Path, rows: int) -> Placement:
    try:
        return _placement(_tags(path), rows)
    except (struct.error, ValueError, IndexError, OverflowError) as error:
        raise PhotonError(f"'{path}' has damaged GeoTIFF tags. Export it again.") from error
