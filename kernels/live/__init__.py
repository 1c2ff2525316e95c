"""Water that runs frame by frame: what goes to the worker, and what comes back."""
