"""Mist in the scene: feeding it, showing it, previewing it and caching it."""
