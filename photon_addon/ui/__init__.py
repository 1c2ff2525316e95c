"""Operators, panels and menus."""

import bpy

from . import (
    add,
    author_panels,
    bake,
    bake_panels,
    display_panels,
    draw,
    live,
    live_panels,
    mist,
    ocean,
    ocean_panels,
    paint,
    points,
    preferences,
    presets,
    shading,
    shading_panels,
    slices,
    start,
    ticks,
    tiles,
)

_OPERATORS = (points, add, draw, bake, slices, live, ocean, shading, preferences, presets)
_PANELS = (
    start,
    author_panels,
    bake_panels,
    paint,
    tiles,
    live_panels,
    ocean_panels,
    mist,
    display_panels,
    shading_panels,
)
# Panels show in the order in which they are registered.
_CLASSES = [cls for module in (*_OPERATORS, *_PANELS) for cls in module.CLASSES]
_MENU_ENTRIES = (
    ("VIEW3D_MT_add", author_panels.add_menu_entry),
    ("TOPBAR_MT_file_import", author_panels.import_menu_entry),
)


def register() -> None:
    for cls in _CLASSES:
        bpy.utils.register_class(cls)
    bpy.types.WindowManager.photon_points = bpy.props.PointerProperty(type=points.PhotonPoints)
    for menu, entry in _MENU_ENTRIES:
        getattr(bpy.types, menu).append(entry)
    presets.register()


def unregister() -> None:
    if paint.Paint.running:
        paint.Paint.running.cancel(bpy.context)
    ticks.stop_all()
    preferences.shut_down()
    presets.unregister()
    for menu, entry in _MENU_ENTRIES:
        getattr(bpy.types, menu).remove(entry)
    del bpy.types.WindowManager.photon_points
    for cls in reversed(_CLASSES):
        bpy.utils.unregister_class(cls)
