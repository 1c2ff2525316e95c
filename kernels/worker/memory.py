"""Ending the worker before it takes more memory than it may."""

import os
import threading
import time

EXIT_CODE = 86
USUAL_SHARE = 0.9  # of the machine's, when no limit is given

_LOOK = 0.02  # s


class Guard:
    def __init__(self) -> None:
        import psutil  # not in Blender's process, where Windows would then lock its library

        self._process, self.total = psutil.Process(), int(psutil.virtual_memory().total)
        self.limit = 0  # bytes

    def watch(self, working: threading.Event) -> None:
        """For a thread. Nothing short of ending the process stops a kernel or frees its fields."""
        while working.wait():
            if self._process.memory_info().rss > (self.limit or USUAL_SHARE * self.total):
                os._exit(EXIT_CODE)
            time.sleep(_LOOK)
