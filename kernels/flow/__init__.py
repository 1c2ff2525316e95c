"""The river bake, a file a step. `bake.py` runs them in order."""
