"""The images that the screen-space fluid and the light map are. docs/cache-format.md has them."""

VERSION = 1

# The fluid's header, in the red channel of its first row: its size, and the camera that it is for.
FORMAT, COLUMNS, ROWS, EYE, FORWARD = 0, 1, 2, 3, 6
LEAST_WIDTH = 16

# Three layers follow, for x, y and z. Their channels, and what each layer's last one holds:
POSITION, NORMAL, VELOCITY = range(3)
THICKNESS, WHITE, COVER = range(3)

# The tile of caustics: this many moments each way, of a square this many metres across, that loops.
TILE_FRAMES, TILE_PIXELS, TILE_SIZE, TILE_SECONDS = 6, 256, 3.2, 2.6
TILE_BRIGHTEST = 12.0  # a pixel holds the root of its share of this

INDEX_OF_REFRACTION = 1.333
