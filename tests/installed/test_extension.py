"""The zip: installing it offline, baking with it, and leaving nothing behind."""

import importlib.util
import json
import os
import sys
from pathlib import Path

import addon_utils
import bpy
import extension
import numpy as np
import pytest
from blender_scene import straight_river

from photon_water import api

HOME = Path(os.environ["BLENDER_USER_RESOURCES"]).resolve()


def discharge(water):
    return 0.1 * water.depth @ water.velocity[:, 0]


def test_it_bakes_and_exports_offline_with_its_own_wheels_and_no_policy_warning(scene, tmp_path):
    assert not bpy.app.online_access
    for name in ("taichi", "psutil"):
        assert Path(importlib.util.find_spec(name).origin).resolve().is_relative_to(HOME)
    straight_river()
    api.bake()
    section = [(60, y) for y in np.arange(20.05, 40, 0.1)]
    assert discharge(api.sample(section)) == pytest.approx(9, rel=0.03)
    assert (
        tmp_path / json.loads(api.export_tiles(tmp_path, page=True).read_text())["page"]
    ).exists()
    assert not {"taichi", "psutil"} & set(sys.modules)

    # The names that these tests gave it would count as a violation, which proves the check.
    addon_utils._is_first_reset()
    assert extension.MODULE in addon_utils._extensions_warnings_get()
    extension.unalias()
    addon_utils._is_first_reset()
    warnings = dict(addon_utils._extensions_warnings_get())
    extension.alias()
    assert extension.MODULE not in warnings


def test_it_is_disabled_enabled_and_removed_without_a_trace(scene):
    def work():
        bpy.ops.wm.read_homefile(use_empty=True)
        bpy.ops.photon.add_landscape()
        bpy.ops.photon.add_river()
        bpy.ops.photon.bake()
        bpy.ops.photon.play()
        assert bpy.context.scene.photon.live.water
        assert {"handlers", "classes", "menus", "settings", "presets"} <= set(extension.traces())
        assert sys.platform != "linux" or len(extension.traces()["processes"]) >= 2

    work()
    bpy.ops.preferences.addon_disable(module=extension.MODULE)
    assert extension.traces() == {}
    bpy.ops.preferences.addon_enable(module=extension.MODULE)
    assert bpy.context.scene.photon.bake.record
    work()
    extension.remove()
    assert extension.traces() == {}
    assert not [path for path in HOME.rglob("*") if path.name in ("photon_water", "taichi")]
