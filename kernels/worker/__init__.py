"""The child process that owns Taichi, and the client that talks to it."""
