"""A bake by regions in the scene: its files, and the mesh that is streamed from them."""
