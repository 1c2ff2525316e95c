"""Presets, through Blender's own menus: ours are in presets/, and an artist can save more."""

from pathlib import Path
from typing import Any

import bpy
from bl_operators.presets import AddPresetBase
from bl_ui.utils import PresetPanel

from .. import compat

_FOLDER = str(Path(__file__).parents[1])

# For each kind: whose settings they are, and which.
KINDS = {
    "river": ("bpy.context.object.photon", ("width", "depth", "discharge", "water_type")),
    "ocean": (
        "bpy.context.scene.photon.ocean",
        ("beaufort", "swell_amount", "choppiness", "color", "tint", "glow", "clarity"),
    ),
    "mist": ("bpy.context.scene.photon.mist", ("amount", "wind_speed", "swirl", "density")),
}


def _after_loading(_context: Any, _file: str) -> None:
    if not bpy.app.background:
        bpy.ops.ed.undo_push(message="Preset")


def _classes(kind: str, owner: str, names: tuple[str, ...]) -> tuple[type, type]:
    folder, menu, saving = (
        f"photon_water/{kind}",
        f"PHOTON_PT_{kind}_presets",
        f"photon.{kind}_preset",
    )
    listing = {
        "__doc__": f"Choose a ready-made {kind}, or save these settings",
        "bl_label": f"{kind.title()} Presets",
        "preset_subdir": folder,
        "preset_operator": "script.execute_preset",
        "preset_add_operator": saving,
        "post_cb": staticmethod(_after_loading),
    }
    adding = {
        "__doc__": f"Save these {kind} settings as a preset, or remove one",
        "bl_idname": saving,
        "bl_label": f"Add {kind.title()} Preset",
        "preset_menu": menu,
        "preset_subdir": folder,
        "preset_defines": [f"own = {owner}"],
        "preset_values": [f"own.{name}" for name in names],
    }
    return (
        type(menu, (PresetPanel, bpy.types.Panel), listing),
        type(f"Add{kind.title()}Preset", (AddPresetBase, bpy.types.Operator), adding),
    )


def draw_button(layout: Any, kind: str) -> None:
    getattr(bpy.types, f"PHOTON_PT_{kind}_presets").draw_panel_header(layout)


def register() -> None:
    compat.offer_presets(_FOLDER, True)


def unregister() -> None:
    compat.offer_presets(_FOLDER, False)


CLASSES = tuple(cls for kind, parts in KINDS.items() for cls in _classes(kind, *parts))
