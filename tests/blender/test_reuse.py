"""Renaming, duplicating, appending, linking and overriding water, and having two scenes of it."""

import bpy
import numpy as np
import pytest
from blender_scene import curve, evaluated, fall, ground_height, plane, straight_river

from photon_water import api


def wet(*ys):
    return api.sample([(60, y) for y in ys]).wet.tolist()


def only(obj):
    for other in bpy.context.scene.objects:
        other.select_set(other == obj)
    bpy.context.view_layer.objects.active = obj


def rename_everything():
    for kind in ("objects", "meshes", "curves", "images", "materials", "node_groups", "scenes"):
        for number, block in enumerate(list(getattr(bpy.data, kind))):
            block.name = f'河 "{number}" /'
    for obj in bpy.data.objects:
        for number, modifier in enumerate(obj.modifiers):
            modifier.name = f"改 {number}"


def counts():
    return [
        len(getattr(bpy.data, kind)) for kind in ("objects", "images", "materials", "node_groups")
    ]


def test_renaming_everything_round_a_bake(scene):
    straight_river()
    api.bake()
    api.paint([(60, 30)], layer="algae")
    before = counts()
    rename_everything()
    assert not api.is_stale()
    api.bake(cell_size=2)
    assert (wet(30, 50), counts()) == ([True, False], before)
    assert all(len(obj.modifiers) <= 1 for obj in scene.objects)


def test_renaming_everything_round_a_cache(scene):
    fall()
    old = api.simulate(1, 6).folder
    scene.frame_set(6)
    expected, before = evaluated(scene.photon.live.water), counts()
    modifiers = [len(obj.modifiers) for obj in scene.objects]
    rename_everything()
    api.update()
    assert np.array_equal(evaluated(scene.photon.live.water), expected)
    api.simulate(1, 9)
    scene.frame_set(9)
    assert len(evaluated(scene.photon.live.water)) > len(expected)
    assert (counts(), [len(obj.modifiers) for obj in scene.objects]) == (before, modifiers)
    assert not old.exists()


@pytest.mark.parametrize("linked", [False, True], ids=["Shift-D", "Alt-D"])
def test_a_duplicate_river_is_a_river_of_its_own(scene, linked):
    river = straight_river()
    api.bake()
    only(river)
    bpy.ops.object.duplicate(linked=linked)
    copy = bpy.context.object
    copy.location.y, copy.photon.width = 20, 6
    assert api.is_stale()
    api.bake()
    assert wet(30, 35, 41, 50, 54.5) == [True, True, False, True, False]
    assert ground_height(scene.objects["Ground"], 60, 50) == pytest.approx(-1.2, abs=0.05)


@pytest.mark.parametrize("linked", [False, True], ids=["Shift-D", "Alt-D"])
def test_duplicate_water_and_ground_do_not_upset_the_next_bake(scene, linked):
    river = straight_river()
    api.bake()
    for obj in (scene.photon.bake.water, scene.objects["Ground"]):
        only(obj)
        bpy.ops.object.duplicate(linked=linked)
        bpy.context.object.location.y += 60
    river.location.y = 60
    api.bake()
    assert wet(30, 90) == [False, True]
    assert evaluated(scene.photon.bake.water)[:, 1].mean() == pytest.approx(90, abs=1)
    assert ground_height(scene.objects["Ground.001"], 60, 30) == pytest.approx(-1.2, abs=0.05)
    api.clear_bake()
    assert "Photon Water.001" in scene.objects


@pytest.fixture
def library(scene, tmp_path):
    """A baked and cached scene, whose river and ground are in a collection. It is then closed."""
    scene.name = "Library"
    straight_river()
    scene.collection.children.link(collection := bpy.data.collections.new("Valley"))
    for obj in list(scene.objects):
        collection.objects.link(obj)
        scene.collection.objects.unlink(obj)
    api.bake()
    api.simulate(1, 3)
    (path := tmp_path / "library" / "valley.blend").parent.mkdir()
    bpy.ops.wm.save_as_mainfile(filepath=str(path))
    bpy.ops.wm.read_homefile(use_empty=True)
    return path


def bring(path, kind, name, link):
    with bpy.data.libraries.load(str(path), link=link) as (_, wanted):
        setattr(wanted, kind, [name])
    return getattr(wanted, kind)[0]


def save_and_reopen(path):
    bpy.ops.wm.save_as_mainfile(filepath=str(path))
    bpy.ops.wm.open_mainfile(filepath=str(path))


@pytest.mark.parametrize("link", [False, True], ids=["append", "link"])
def test_a_river_from_another_file_bakes_here(library, tmp_path, link):
    bpy.context.scene.collection.children.link(bring(library, "collections", "Valley", link))
    api.make_river(curve([(10, 50), (110, 50)], "Own"), width=6)
    api.bake()
    save_and_reopen(tmp_path / "shot.blend")
    assert wet(30, 41, 50) == [True, False, True]
    assert not api.is_stale()


@pytest.mark.parametrize("link", [False, True], ids=["append", "link"])
def test_a_scene_from_another_file_shows_its_water(library, tmp_path, link):
    bpy.context.window.scene = bring(library, "scenes", "Library", link)
    api.update()
    save_and_reopen(tmp_path / "shot.blend")
    assert wet(30, 50) == [True, False]
    assert len(evaluated(bpy.context.scene.photon.live.water)) > 1000
    for work in (api.bake, lambda: api.simulate(1, 2), api.play, api.clear_cache, api.clear_bake):
        if link:
            with pytest.raises(api.PhotonError, match="'Library' is linked"):
                work()
        else:
            work()
    assert len(list(library.parent.rglob("frame_*.exr"))) == 3


def test_an_override_changes_a_linked_river_and_keeps_the_change(library, tmp_path):
    scene = bpy.context.scene
    scene.collection.children.link(linked := bring(library, "collections", "Valley", True))
    linked.override_hierarchy_create(scene, bpy.context.view_layer, do_fully_editable=True)
    scene.collection.children.unlink(linked)
    river = scene.objects["River"]
    assert river.override_library
    assert not river.photon.is_property_readonly("width_shown")
    river.photon.width_shown, river.photon.discharge = 24, 30
    api.bake()
    assert wet(30, 40, 44) == [True, True, False]
    save_and_reopen(tmp_path / "shot.blend")
    river = bpy.context.scene.objects["River"]
    assert (river.photon.width, river.photon.discharge) == (24, 30)
    assert not api.is_stale()
    assert ground_height(bpy.context.scene.objects["Ground"], 60, 40) < 0

    # A linked modifier cannot be removed.
    river.photon.carve = False
    assert ground_height(bpy.context.scene.objects["Ground"], 60, 30) == pytest.approx(1)
    api.unmark(river)
    river.photon.role, river.photon.carve = "RIVER", True
    assert ground_height(bpy.context.scene.objects["Ground"], 60, 30) < -1


@pytest.mark.parametrize("kind", ["NEW", "LINK_COPY", "FULL_COPY"])
def test_two_scenes_keep_their_own_water(scene, tmp_path, kind):
    straight_river()
    api.bake()
    api.simulate(1, 3)
    expected = evaluated(scene.photon.live.water)
    bpy.ops.scene.new(type=kind)
    other = bpy.context.scene
    if kind == "NEW":
        api.make_terrain(plane())
    api.make_river(curve([(10, 50), (110, 50)], "Other"), width=6)
    api.bake()
    api.simulate(1, 2)
    assert wet(30, 50) == [kind != "NEW", True]
    assert evaluated(other.photon.live.water)[:, 1].max() > 50
    bpy.context.window.scene = scene
    api.update()
    save_and_reopen(tmp_path / "two.blend")
    assert wet(30, 50) == [True, False]
    assert np.array_equal(evaluated(bpy.context.scene.photon.live.water), expected)
    assert not api.is_stale()
