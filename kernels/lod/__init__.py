"""Meshes that are fine near the camera and coarse far from it."""
