"""These run against the installed zip, in a Blender executable or in `bpy`: see the Makefile.

pytest-blender reads this before it starts Blender, so nothing here imports bpy at the top.
"""

import pytest


def pytest_sessionstart():
    import extension

    extension.install()
    extension.alias()


def pytest_collection_modifyitems(items):
    items.sort(key=lambda item: "removed" in item.name)


@pytest.fixture
def scene():
    import bpy

    bpy.ops.wm.read_homefile(use_empty=True)
    return bpy.context.scene


@pytest.fixture
def preferences():
    import bpy
    from extension import MODULE

    own = bpy.context.preferences.addons[MODULE].preferences
    yield own
    for name in ("device", "cache_folder", "memory_limit"):
        own.property_unset(name)
