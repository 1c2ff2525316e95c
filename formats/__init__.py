"""Heightmaps in, tiles out. No bpy and no Taichi."""
