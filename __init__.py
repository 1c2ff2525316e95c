"""Photon Water: rivers and lakes for Blender. Importing this package needs no bpy."""


def register() -> None:
    from . import photon_addon

    photon_addon.register()


def unregister() -> None:
    from . import photon_addon

    photon_addon.unregister()
