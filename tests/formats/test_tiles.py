"""The export for each engine, and its import."""

import json
import os
import resource
import signal
import subprocess
import sys
from pathlib import Path

import bpy
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from painted import painted, river_and_lake

from photon_water.errors import PhotonError
from photon_water.formats import exr, tile_import, tiles
from photon_water.kernels.lod import pyramid
from photon_water.kernels.lod.pyramid import Pyramid

bpy.utils.expose_bundled_modules()
HELPERS = Path(__file__).parents[1] / "helpers"
MAPS = river_and_lake()


def export(folder, maps=MAPS, **options):
    list(tiles.exporting(Pyramid.of(maps), {}, folder, tiles.Options(**options)))
    return json.loads((folder / "manifest.json").read_text())


def stamps(folder):
    return {p: (p.stat().st_mtime_ns, p.stat().st_size) for p in folder.rglob("*") if p.is_file()}


def read_back(folder):
    return tile_import.opened(folder).window(0, np.s_[0:420, 0:600])


def edited():
    maps = river_and_lake()
    maps.foam[228:232, 558:562] = 0.5
    return maps


# What each engine's shader makes of a pixel, as east and north, when its scale is that speed.
DECODERS = {
    "unreal": lambda r, g, _b, speed: np.multiply((2 * r - 1, 1 - 2 * g), speed),  # Y is south
    "unity": lambda r, g, b, _speed: np.multiply((2 * r - 1, 2 * g - 1), b * np.hypot(2.06, 0.7)),
    "crest": lambda r, g, _b, speed: np.multiply((r - 0.5, g - 0.5), 2 * speed),
    "godot": lambda r, g, _b, speed: np.multiply((2 * r - 1, 1 - 2 * g), speed),  # Z is south
    "threejs": lambda r, g, _b, speed: np.multiply((2 * r - 1, 1 - 2 * g), speed),
}


@pytest.mark.parametrize("image_format", ["exr", "png"])
@pytest.mark.parametrize("target", ["generic", *DECODERS])
def test_each_target_decodes_as_its_engine_does_and_imports_exactly(tmp_path, target, image_format):
    manifest = export(tmp_path, target=target, image_format=image_format)
    found, wanted = read_back(tmp_path), pyramid.stacked(MAPS)
    spans = [[abs(c["scale"]) for c in own.values()] for own in manifest["encoding"].values()]
    step = 0.51 / 65535 * 68 if image_format == "png" else 4e-6
    assert max(map(max, spans)) <= 255
    assert np.abs(found - wanted).max() <= step
    assert np.abs(found - wanted)[..., :2].max() <= (8 / 65535 if image_format == "png" else 1e-6)
    assert not found[150:250, 150:250, :2].any()
    if target in DECODERS:
        whole = manifest["whole_area"]
        flow = exr.read_data(tmp_path / whole["files"]["flow"], (whole["height"], whole["width"]))
        speed = manifest["engine"]["speed"]
        assert DECODERS[target](*flow[230, 560], speed) == pytest.approx((2.06, 0.7), abs=1e-3)
        assert DECODERS[target](*flow[192, 192], speed) == pytest.approx((0, 0), abs=1e-4)


def test_axes_units_and_godots_height(tmp_path):
    box = export(tmp_path, target="unreal")["whole_area"]["engine_box"]
    assert (box["position"][:2], box["size"][:2]) == ([-100_000, -542_000], [60_000, 42_000])
    whole = export(tmp_path, target="godot")["whole_area"]
    (x, y, z), (width, rise, depth) = (whole["engine_box"][key] for key in ("position", "size"))
    assert (x, z, width, depth) == (-1000, -5600, 600, 600)
    flow = exr.read_data(tmp_path / whole["files"]["flow"], (600, 600))
    assert y + rise * flow[192, 192, 2] == pytest.approx(40)
    assert not flow[10, 10].any()


def test_levels_borders_dry_tiles_and_flat_ones(tmp_path):
    manifest = export(tmp_path, target="crest")
    by_place = {(tile["x"], tile["y"]): tile for tile in manifest["tiles"]}
    assert (0, 3) not in by_place
    assert by_place[1, 1]["flat_height"] == by_place[1, 1]["flat"]["height"][0] == 40
    assert by_place[1, 1]["flat"]["flow"] == [0.5, 0.5, 0]
    assert [len(level["tiles"]) for level in manifest["levels"]] == [5, 2, 1]
    for level in (manifest, *manifest["levels"]):
        images = {
            (tile["x"], tile["y"]): exr.read_data(tmp_path / tile["files"]["water"], (130, 130))
            for tile in level["tiles"]
        }
        for (x, y), image in images.items():
            assert (x + 1, y) not in images or np.array_equal(
                image[:, -2:], images[x + 1, y][:, :2]
            )
            assert (x, y + 1) not in images or np.array_equal(image[-2:], images[x, y + 1][:2])


def test_only_what_changed_is_written_again(tmp_path):
    export(tmp_path)
    before = stamps(tmp_path)
    export(tmp_path, edited())
    after = stamps(tmp_path)
    written = {path.name.rsplit("_", 1)[0] for path in after if after[path] != before.get(path)}
    coarse = {"flow_2_0_level1", "flow_1_0_level2", "flow_0_0_level3"}
    assert written == {"manifest.json", "flow", "flow_4_1", *coarse}
    assert len(after) == len(before)


def in_another_process(folder, lines):
    script = (
        f"import sys; sys.path.insert(0, {str(HELPERS)!r})\n"
        "import bpy, os, signal, resource; bpy.utils.expose_bundled_modules()\n"
        "from pathlib import Path\n"
        "from painted import *\n"
        "from photon_water.formats import tiles\n"
        "maps = river_and_lake(); maps.depth *= 2; maps.foam /= 2\n"
        "options = tiles.Options(image_format=sys.argv[2])\n"
        "steps = tiles.exporting(pyramid.Pyramid.of(maps), {}, Path(sys.argv[1]), options)\n"
    )
    command = [sys.executable, "-c", script + lines, folder]
    return lambda kind: subprocess.run([*command, kind], capture_output=True, text=True, timeout=99)


def test_a_killed_export_leaves_the_last_whole_and_the_next_clears_up(tmp_path):
    export(tmp_path)
    before, wanted = stamps(tmp_path), read_back(tmp_path)
    run = in_another_process(tmp_path, "while next(steps) < 0.6: pass\nos.kill(os.getpid(), 9)")
    assert run("exr").returncode == -signal.SIGKILL
    assert stamps(tmp_path).items() > before.items()
    assert np.array_equal(read_back(tmp_path), wanted)
    export(tmp_path)
    assert stamps(tmp_path).keys() == before.keys()


@pytest.mark.parametrize("image_format", ["exr", "png"])
def test_a_full_disk_leaves_the_last_whole(tmp_path, image_format):
    export(tmp_path)
    before, limit = stamps(tmp_path), resource.RLIMIT_FSIZE
    run = in_another_process(tmp_path, f"resource.setrlimit({limit}, (30_000,) * 2)\nlist(steps)")
    assert "Any earlier export is unchanged" in run(image_format).stderr
    assert stamps(tmp_path) == before


def test_a_read_only_folder_leaves_the_last_whole(tmp_path, monkeypatch):
    export(tmp_path)
    before, maps, user = stamps(tmp_path), edited(), os.geteuid()
    folders = [tmp_path, *tmp_path.glob("maps-*")]
    monkeypatch.chdir(tmp_path)
    for folder in folders:
        folder.chmod(0o555)
    os.seteuid(user or 65534)  # root writes anywhere
    try:
        with pytest.raises(PhotonError, match="Permission denied"):
            export(Path(), maps)
    finally:
        os.seteuid(user)
        for folder in folders:
            folder.chmod(0o755)
    assert stamps(tmp_path) == before


def test_a_manifest_cannot_make_it_delete_or_read_other_files(tmp_path):
    manifest, precious = export(folder := tmp_path / "tiles"), tmp_path / "precious.exr"
    precious.write_text("mine")
    inner = next(iter(manifest["sizes"])).split("/")[0]
    manifest["tiles"][0]["files"]["flow"] = f"{inner}/../../precious.exr"
    manifest["sizes"][str(precious)] = 4
    (folder / "manifest.json").write_text(json.dumps(manifest))
    with pytest.raises(PhotonError, match=r"manifest\.json' is damaged"):
        read_back(folder)
    export(folder)
    assert precious.exists()


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    folder = tmp_path_factory.mktemp("small")
    return folder, export(folder, painted(np.ones((20, 20), bool), 1.0))


@given(data=st.data(), value=st.sampled_from([None, "x", -1, 1e300, [], {}, [[]], float("nan")]))
def test_a_damaged_manifest_is_refused_by_name_or_read(small, data, value):
    folder, manifest = small
    key = data.draw(st.sampled_from(sorted(manifest)))
    (folder / "manifest.json").write_text(json.dumps({**manifest, key: value}))
    try:
        assert read_back(folder)[5, 5, pyramid.HEIGHT] == 1
    except PhotonError as error:
        assert "manifest.json" in str(error)


def test_a_newer_manifest_and_a_cut_tile_are_refused_by_name(tmp_path):
    manifest = export(tmp_path)
    tile = tmp_path / manifest["tiles"][0]["files"]["surface"]
    tile.write_bytes(tile.read_bytes()[:900])
    with pytest.raises(PhotonError, match=tile.name):
        read_back(tmp_path)
    export(tmp_path)
    assert read_back(tmp_path)[192, 192, pyramid.HEIGHT] == 40
    (tmp_path / "manifest.json").write_text(json.dumps({**manifest, "version": 2}))
    for use in (read_back, export):
        with pytest.raises(PhotonError, match=r"manifest\.json' was written by a newer"):
            use(tmp_path)
