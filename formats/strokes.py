"""Brush strokes as JSON, in a .blend and in an export. docs/export-format.md describes them."""

import math
from dataclasses import fields
from typing import Any

import numpy as np

from ..kernels.paint import LAYERS, Stroke

VERSION = 1
MAX_POINTS = 10_000  # in a stroke
MAX_RADIUS = 1000.0  # m


def encode(stroke: Stroke) -> dict[str, Any]:
    return {field.name: getattr(stroke, field.name) for field in fields(Stroke)}


def decode(entry: dict[str, Any]) -> Stroke:
    """Raises ValueError, TypeError or KeyError if it is damaged."""
    points = tuple((float(x), float(y)) for x, y in entry["points"])
    radius, strength, softness, value = (
        float(entry[name]) for name in ("radius", "strength", "softness", "value")
    )
    is_sound = entry["layer"] in LAYERS and 0 < len(points) <= MAX_POINTS
    is_sound &= 0 < radius <= MAX_RADIUS and 0 <= strength <= 1 and 0 <= softness <= 1
    if not (is_sound and math.isfinite(value) and np.isfinite(points).all()):
        raise ValueError("not a stroke")
    return Stroke(entry["layer"], points, radius, strength, softness, value, bool(entry["erase"]))
