"""Arrays to scene: images, the water surface and its material."""
