"""Air and the mist that it carries, on nested grids. docs/mist.md explains the method."""
