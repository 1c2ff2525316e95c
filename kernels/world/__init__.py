"""A bake too large for one grid: regions solved apart, and only where something changed."""
