"""Making it look like water: the fluid's surface, caustics and shadows, and the underwater view."""
