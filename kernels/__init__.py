"""Physics on arrays: Taichi and numpy, never bpy."""
