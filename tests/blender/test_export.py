"""The export, read back as docs/export-format.md says to."""

import json
from pathlib import Path

import numpy as np
import pytest
from blender_scene import curve, link, plane

from photon_water import api
from photon_water.formats import exr


@pytest.fixture
def baked(scene):
    ground = api.make_terrain(plane(size=(300, 300)))
    river = curve([(10, 20, 0), (270, 25, -0.4), (280, 290, -0.9)], "../River:1/a")
    ground.location = river.location = (-1000, 5000, 0)
    api.make_river(river, water_type="muddy")
    api.make_flow_modifier(link("Swirl", None, (-900, 5022, 0)), kind="vortex")
    api.bake()


def pixels(manifest, name):
    """[y, x, channel] with south first."""
    import OpenImageIO

    return OpenImageIO.ImageBuf(str(manifest.parent / name)).get_pixels("float")[::-1]


def everything_in(folder):
    return {
        path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()
    }


def test_tiles_hold_the_sampled_water(baked, tmp_path):
    path = api.export_tiles(tmp_path / "deep" / "tiles")
    manifest = json.loads(path.read_text())
    assert (manifest["format"], manifest["version"], manifest["materials"]["2"]) == (
        "photon-water-tiles",
        1,
        "muddy",
    )
    assert sorted((tile["x"], tile["y"]) for tile in manifest["tiles"]) == [
        (0, 0),
        (1, 0),
        (2, 0),
        (2, 1),
        (2, 2),
    ]

    whole = {layer: pixels(path, name) for layer, name in manifest["whole_area"]["files"].items()}
    assert whole["flow"].shape == (manifest["height"], manifest["width"], 3)
    wet_cells = 0
    for tile in manifest["tiles"]:
        flow, surface, material = (
            pixels(path, tile["files"][layer]) for layer in ("flow", "surface", "material")
        )
        assert flow.shape == (130, 130, 3)
        # The border too lies at its true place, so it equals the neighbour's edge.
        y, x = np.indices((130, 130)).reshape(2, -1)
        water = api.sample(tile["origin"] + (np.c_[x, y] - 0.5) * manifest["cell_size"])
        assert (water.wet == (surface[y, x, 1] > 0)).all()
        y, x, wet = y[water.wet], x[water.wet], water.wet
        np.testing.assert_allclose(flow[y, x], np.c_[water.velocity, water.foam][wet], atol=1e-6)
        np.testing.assert_allclose(
            surface[y, x, :2], np.c_[water.height, water.depth][wet], atol=1e-6
        )
        assert (material[y, x, 0] == 2).all()
        assert (surface[y, x, 2] > 0).all()
        wet_cells += (surface[1:-1, 1:-1, 1] > 0).sum()
    assert wet_cells == (whole["surface"][..., 1] > 0).sum()
    assert np.hypot(*whole["flow"].T[:2]).max() == pytest.approx(manifest["max_speed"])


def test_a_new_export_replaces_only_its_own_files(baked, tmp_path):
    first = json.loads(api.export_tiles(tmp_path).read_text())
    count = len(everything_in(tmp_path))
    notes = (tmp_path / first["whole_area"]["files"]["flow"]).with_name("notes.txt")
    notes.write_text("mine")
    (tmp_path / "precious.exr").write_text("mine")
    first["tiles"][0]["files"]["other"] = "precious.exr"
    (tmp_path / "manifest.json").write_text(json.dumps(first))
    api.export_tiles(tmp_path)
    assert len(everything_in(tmp_path)) == count + 2
    assert notes.read_text() == (tmp_path / "precious.exr").read_text() == "mine"


def test_a_failed_export_leaves_the_last_one_whole(baked, tmp_path, monkeypatch):
    api.export_tiles(tmp_path)
    api.bake(cell_size=2)
    before, write, room = everything_in(tmp_path), exr.write, [1] * 4

    def write_until_full(path, pixels):
        if not room:
            raise OSError(28, "No space left on device")
        room.pop()
        write(path, pixels)

    monkeypatch.setattr(exr, "write", write_until_full)
    with pytest.raises(api.PhotonError, match="No space left"):
        api.export_tiles(tmp_path)
    assert everything_in(tmp_path) == before


def test_what_cannot_be_exported_to_is_refused(baked, tmp_path):
    (tmp_path / "manifest.json").write_text('{"name": "a web app"}')
    with pytest.raises(api.PhotonError, match=r"manifest\.json.*left alone"):
        api.export_tiles(tmp_path)
    with pytest.raises(api.PhotonError, match="Cannot export to"):
        api.export_tiles(tmp_path / "manifest.json" / "tiles")
    with pytest.raises(api.PhotonError, match="no export target 'amiga'"):
        api.export_tiles(tmp_path, target="amiga")
    assert len(everything_in(tmp_path)) == 1


def test_the_reader_in_the_docs_works(baked, tmp_path):
    page = (Path(__file__).parents[2] / "docs" / "export-format.md").read_text()
    api.export_tiles(tmp_path)
    reader = {}
    exec(page.split("```python")[1].split("```")[0], reader)
    points = [(-897.5, 5023.5), (-724.5, 5200.5), (-900.5, 5200.5)]
    found = [reader["velocity_at"](tmp_path, *point) for point in points]
    np.testing.assert_allclose(found, api.sample(points).velocity, atol=1e-6)
    assert np.abs(found[:2]).max(axis=1).min() > 0.5
