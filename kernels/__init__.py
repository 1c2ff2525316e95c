"""Physics on arrays: Taichi and numpy, never bpy."""

import os

os.environ.setdefault("TI_SKIP_VERSION_CHECK", "ON")  # or Taichi reports to its makers
