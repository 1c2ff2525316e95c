"""Scenes that show the add-on off. Each fills an empty scene, ready to bake."""

from . import valley

# For each name: the function that builds it, and the cell size to bake it at.
DEMOS = {"river": (valley.build, 0.5)}
