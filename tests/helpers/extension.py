"""Installing the built extension in the Blender that is running, as its user would."""

import os
import sys
from pathlib import Path

import bpy

MODULE = "bl_ext.user_default.photon_water"


def install():
    """Into BLENDER_USER_RESOURCES, so that nobody's own Blender is touched."""
    home = Path(os.environ["BLENDER_USER_RESOURCES"]).resolve()
    assert Path(bpy.utils.resource_path("USER")).resolve() == home
    archive = os.environ["PHOTON_EXTENSION"]
    done = bpy.ops.extensions.package_install_files(
        filepath=archive, repo="user_default", enable_on_install=True
    )
    assert done == {"FINISHED"}
    assert MODULE in bpy.context.preferences.addons
    # Beside `bpy` there is another Taichi, which Blender would not have.
    sys.path.sort(key=lambda entry: not Path(entry).resolve().is_relative_to(home))


def alias():
    """Let `import photon_water` find it, for the helpers that are written against the package."""
    for name in [name for name in sys.modules if name.startswith(MODULE)]:
        sys.modules["photon_water" + name.removeprefix(MODULE)] = sys.modules[name]


def unalias():
    """Blender would count those names as violations of its policy."""
    for name in [name for name in sys.modules if name.partition(".")[0] == "photon_water"]:
        del sys.modules[name]


def remove():
    repos = bpy.context.preferences.extensions.repos
    number = [repo.module for repo in repos if repo.enabled].index("user_default")
    bpy.ops.extensions.package_uninstall(repo_index=number, pkg_id="photon_water")


def _is_ours(function):
    return getattr(function, "__module__", "").startswith(MODULE)


def _workers():
    """Only Linux tells."""
    lines = []
    for task in Path("/proc/self/task").glob("*/children"):
        for pid in task.read_text().split():
            lines.append(Path("/proc", pid, "cmdline").read_text() or "boot.py, unreaped")
    return [line for line in lines if "boot.py" in line]


def traces():
    """All that it has running or registered, by kind."""
    functions = [
        value
        for name, module in list(sys.modules.items())
        if name.startswith(MODULE)
        for value in vars(module).values()
        if callable(value) and _is_ours(value)
    ]
    handlers = (getattr(bpy.app.handlers, name) for name in dir(bpy.app.handlers))
    menus = (bpy.types.VIEW3D_MT_add, bpy.types.TOPBAR_MT_file_import)
    found = {
        "handlers": [f for own in handlers if isinstance(own, list) for f in own if _is_ours(f)],
        "timers": [f for f in functions if bpy.app.timers.is_registered(f)],
        "processes": _workers(),
        "classes": [name for name in dir(bpy.types) if name.startswith("PHOTON_")],
        "menus": [f for menu in menus for f in menu._dyn_ui_initialize() if _is_ours(f)],
        "settings": [n for n in ("Scene", "Object") if hasattr(getattr(bpy.types, n), "photon")],
        "presets": bpy.utils.preset_paths("photon_water/river"),
    }
    return {kind: own for kind, own in found.items() if own}
