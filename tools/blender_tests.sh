#!/usr/bin/env bash
# For `make test-blender`: test the zip PHOTON_EXTENSION, installed in BLENDER_EXECUTABLE.
set -euo pipefail
cd "$(dirname "$0")/.."
homes=$(mktemp -d)
trap 'rm -rf "$homes"' EXIT
mkdir "$homes/bpy" "$homes/blender"

# The window mostly waits for its own drawing, so it runs beside the rest.
.venv/bin/pytest tests/window >"$homes/window.log" 2>&1 &
window=$!
failed=0

# Blender takes pytest, which is pure Python, from the environment that holds pytest-blender.
PYTHONPATH=$(echo "$PWD"/.venv-blender/lib/python*/site-packages) \
  BLENDER_USER_RESOURCES=$homes/blender \
  .venv-blender/bin/pytest --durations=3 --confcutdir=tests/installed tests/installed \
  -- --offline-mode --python-use-system-env --python-exit-code 1 || failed=1

# That was one Python's wheels. `bpy` 4.5 takes those for 3.11.
BLENDER_USER_RESOURCES=$homes/bpy \
  .venv/bin/pytest --confcutdir=tests/installed tests/installed/test_extension.py || failed=1

wait $window || failed=1
cat "$homes/window.log"
exit $failed
