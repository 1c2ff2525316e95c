"""Telling the sidebar that what it reports has changed."""

import bpy


def redraw_panels(*kinds: str) -> None:
    """By default, only the sidebar's region."""
    for window in bpy.context.window_manager.windows:
        for area in window.screen.areas:
            if area.type == "VIEW_3D":
                for region in area.regions:
                    if region.type in (kinds or ("UI",)):
                        region.tag_redraw()
