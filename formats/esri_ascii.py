"""ESRI ASCII grids (.asc): a few header lines, then heights row by row from the north."""

import codecs
import math
import re
from pathlib import Path

import numpy as np

from ..errors import PhotonError
from .heightmap import Heightmap, from_degrees, from_north, require_size

_KEYS = {"ncols", "nrows", "xllcorner", "yllcorner", "xllcenter", "yllcenter", "cellsize"}
_KEYS |= {"dx", "dy", "nodata_value"}
_HEADER_BYTES = 4096


def _decode(data: bytes) -> str:
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    return data.decode("utf-16" if wide else "utf-8-sig", errors="replace")


def _number(word: str, path: Path, where: str) -> float:
    try:
        return float(word.replace(",", "."))
    except ValueError:
        raise PhotonError(
            f"'{path}' has {word[:20]!r} {where}, which is not a number. Correct the file; its "
            "values must be separated by spaces."
        ) from None


def _header(text: str, path: Path) -> tuple[dict[str, float], int]:
    """The header's values, and how many characters it takes up."""
    header: dict[str, float] = {}
    end = 0
    entry = re.compile(r"\s*([A-Za-z_]+)[^\S\r\n]+(\S+)")
    while (match := entry.match(text, end)) and (key := match[1].lower()) in _KEYS:
        header[key] = _number(match[2], path, f"for {key}")
        end = match.end()
    if "cellsize" in header:
        header["dx"] = header["dy"] = header["cellsize"]
    for key, name in (
        ("ncols", "ncols"),
        ("nrows", "nrows"),
        ("dx", "cellsize"),
        ("dy", "cellsize"),
    ):
        if key not in header:
            raise PhotonError(
                f"'{path}' is not an ESRI ASCII grid: its header has no {name}. Export the terrain "
                "as .asc, which starts with ncols, nrows and cellsize."
            )
        whole = name != "cellsize"
        value = header[key]
        if not math.isfinite(value) or value <= 0 or (whole and (value < 2 or value % 1)):
            wanted = "a whole number of at least 2" if whole else "above zero"
            raise PhotonError(f"'{path}' gives {name} as {value:g}. It must be {wanted}.")
    return header, end


def _spacing(header: dict[str, float]) -> tuple[float, float]:
    """Cells under 2 cm, away from the origin but within the globe's range, are in degrees."""
    x, y = (header.get(f"{axis}llcorner", header.get(f"{axis}llcenter", 0.0)) for axis in "xy")
    if header["dx"] < 0.02 and abs(x) <= 360 and abs(y) <= 90 and (x, y) != (0, 0):
        return from_degrees(header["dx"], header["dy"], y + header["dy"] * header["nrows"] / 2)
    return header["dx"], header["dy"]


def read(path: Path) -> Heightmap:
    try:
        with path.open("rb") as file:
            start = file.read(_HEADER_BYTES)
            header, end = _header(_decode(start), path)
            columns, rows = int(header["ncols"]), int(header["nrows"])
            require_size(path, columns, rows)
            body = _decode(start + file.read())[end:].replace("\x1a", " ")
    except OSError as error:
        raise PhotonError(f"Cannot read '{path}' ({error.strerror}). Check the path.") from error

    values = []
    for line in body.splitlines():
        words = line.replace(",", ".").split()
        try:
            values.append(np.array(words, dtype=np.float64))
        except ValueError:
            where = f"after height {sum(map(len, values)):,}"
            values.append(np.array([_number(word, path, where) for word in line.split()]))
    heights = np.concatenate([np.zeros(0), *values])
    if heights.size != columns * rows:
        raise PhotonError(
            f"'{path}' holds {heights.size:,} heights, but its header promises {columns} by {rows}"
            f" = {columns * rows:,}. It may be cut short: export or download it again."
        )
    # The format's own default applies where the header names no value.
    no_data = header.get("nodata_value", -9999)
    return Heightmap(from_north(heights.reshape(rows, columns), no_data), _spacing(header))
