"""Live water in the scene: playing it, caching it, and sampling it."""
