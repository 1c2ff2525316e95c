"""The ocean in the scene: showing it, previewing it, caching it and sampling it."""
