"""Starting Blender with a window: on a screen of its own, where there is Xvfb."""

import os
import shutil
import signal
import subprocess
from pathlib import Path


def launch(script, home, seconds, **variables):
    """Gives its exit code and all that it printed. `home` takes its settings and extensions."""
    home.mkdir(parents=True, exist_ok=True)
    # `hands.screenshot` reads its frame buffer.
    options = f"-screen 0 1400x1000x24 -nocursor -fbdir {home}"
    screen = ["xvfb-run", "-a", "-s", options] if shutil.which("xvfb-run") else []
    command = [
        *(*screen, os.environ["BLENDER_EXECUTABLE"], "--offline-mode", "--enable-event-simulate"),
        *("--window-geometry", "0", "0", "1400", "1000", "--python-exit-code", "1"),
        *("--python", Path(__file__).with_name("bootstrap.py"), "--python", script),
    ]
    # Quitting writes the last session to the temporary folder, which must not be the user's.
    folders = dict.fromkeys(("BLENDER_USER_RESOURCES", "TMPDIR", "TEMP"), str(home))
    environment = {**os.environ, **variables, **folders}
    with (log := home / "log").open("w") as file:
        process = subprocess.Popen(
            command, env=environment, stdout=file, stderr=file, start_new_session=True
        )
        try:
            process.wait(seconds)
        except subprocess.TimeoutExpired:
            os.killpg(process.pid, signal.SIGKILL)
    return process.wait(), log.read_text(errors="replace")
