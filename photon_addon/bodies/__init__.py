"""Authoring: rivers, lakes, terrain and flow modifiers as Blender objects."""
