"""Everything that touches Blender. Nothing here imports Taichi."""

import atexit

import bpy

from . import baking, settings, upkeep
from .live import link
from .mist import link as mist_link
from .ocean import link as ocean_link
from .shading import link as shading_link


def is_registered() -> bool:
    return hasattr(bpy.types.Scene, "photon")


def register() -> None:
    from . import ui  # it calls the API, which imports this package

    if is_registered():
        return
    for cls in settings.CLASSES:
        bpy.utils.register_class(cls)
    for owner, cls in settings.OWNERS:
        owner.photon = bpy.props.PointerProperty(type=cls, override={"LIBRARY_OVERRIDABLE"})
    ui.register()
    upkeep.register()
    upkeep.on_closing.append(baking.cancel)
    # The `bpy` package hangs on the way out if any class is still registered.
    atexit.register(unregister)


def unregister() -> None:
    from . import ui

    if not is_registered():
        return
    atexit.unregister(unregister)
    upkeep.unregister()
    baking.worker.stop()
    link.worker.stop()
    shading_link.worker.stop()
    ocean_link.worker.stop()
    mist_link.worker.stop()
    ui.unregister()
    for owner, _cls in settings.OWNERS:
        del owner.photon
    for cls in reversed(settings.CLASSES):
        bpy.utils.unregister_class(cls)
