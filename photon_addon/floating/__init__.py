"""Floaters in the scene. Their motion goes in their delta transforms, and nowhere else."""
