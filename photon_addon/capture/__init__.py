"""Scene to arrays."""
