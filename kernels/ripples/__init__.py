"""Ripples and wakes on baked water: the cheap surface-wave solver."""
