"""Fluid in screen space, and the light that passes through water."""
