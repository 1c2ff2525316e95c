"""The functions that `api` offers, a file for each part of the work."""
