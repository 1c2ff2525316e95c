"""The lattice's stability limits, in lattice units."""

# The surface moves the depth by at most this share of the rest depth. Further rise acts as
# pressure under a lid, so no cell can dry out.
SWING = 0.3

# The greatest speed along an axis, in cells a step.
SPEED = 0.3

# The greatest g·h: a gravity wave must be slower than the lattice.
CELERITY_SQUARED = 0.55

# The greatest relaxation time. Beyond it the lattice no longer behaves as a fluid.
RELAXATION = 2.0
