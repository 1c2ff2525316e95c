"""How a square of ripples fits the baked cells."""

from ...errors import PhotonError
from ..live.inputs import RippleOptions

MAX_SIDE = 1024  # cells


def extent(options: RippleOptions, baked_cell: float) -> tuple[int, int]:
    """Baked cells along the square's side, and ripple cells along each of those."""
    span, parts = max(round(options.size / baked_cell), 4), round(baked_cell / options.cell_size)
    parts = max(parts, 1)
    if span * parts > MAX_SIDE:
        raise PhotonError(
            f"The ripples would need {span * parts:,} cells a side, and the limit is {MAX_SIDE:,}. "
            "Lower their Size, or raise their Cell Size."
        )
    return span, parts
