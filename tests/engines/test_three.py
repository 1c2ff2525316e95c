"""Exports in headless Chromium, served from this machine's loopback."""

import functools
import json
import shutil
import threading
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import numpy as np
import pytest
from blender_scene import curve, lake, plane
from playwright.sync_api import expect, sync_playwright

from photon_water import api
from photon_water.formats import page as viewer

pytestmark = pytest.mark.slow

_QUIET = ("background-networking", "component-update", "sync", "quic")


@pytest.fixture
def visit(tmp_path):
    """Opens a path in tmp_path, and fails the test on any error in the page."""
    handler = functools.partial(SimpleHTTPRequestHandler, directory=tmp_path)
    browser, errors = shutil.which("chromium") or shutil.which("google-chrome"), []
    assert browser, "Chromium is missing: run `make test-slow`"
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server, sync_playwright() as driver:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        flags = ["--enable-unsafe-swiftshader", *(f"--disable-{name}" for name in _QUIET)]
        page = driver.chromium.launch(executable_path=browser, args=flags).new_page()
        page.set_viewport_size({"width": 480, "height": 300})
        page.on("pageerror", lambda error: errors.append(error))
        page.on("console", lambda line: line.type == "error" and errors.append(line.text))

        def go(path):
            page.goto(f"http://127.0.0.1:{server.server_port}/{path}")
            return page

        yield go
        server.shutdown()
    assert not errors


@pytest.fixture
def rivers(scene):
    """One heads east along y = 30 and one north along x = 270. A pond lies still."""
    api.make_terrain(plane(size=(300, 200)))
    for line in ([(10, 30), (200, 30)], [(270, 10), (270, 190)]):
        api.make_river(curve(line), width=24, depth=1, discharge=14)
    pond = lake((50, 50), 0)
    pond.location, pond.photon.carve = (60, 100, 0), True
    api.bake(cell_size=2)


def moved(before, after):
    """In pixels east and north, where the middle of one picture fits the next best."""
    before, after = (np.reshape(p, (128, 128)).astype(float) for p in (before, after))
    assert before.std() > 3
    fits = {
        (x, y): np.corrcoef(
            before[32:96, 32:96].ravel(), after[32 + y :, 32 + x :][:64, :64].ravel()
        )[0, 1]
        for x in range(-24, 25)
        for y in range(-24, 25)
    }
    assert max(fits.values()) > 0.9
    return max(fits, key=fits.get)


def test_water2_moves_its_pattern_downstream(rivers, visit, tmp_path):
    api.export_tiles(tmp_path / "tiles", target="threejs")
    (tmp_path / "three").symlink_to(viewer.FOLDER / "node_modules" / "three")
    shutil.copy(Path(__file__).with_name("water2.html"), tmp_path)
    for place, way in (((100, 30), (1, 0)), ((270, 100), (0, 1)), ((85, 125), (0, 0))):
        page = visit("water2.html")
        page.wait_for_function("window.look !== undefined")
        pictures = [page.evaluate("(at) => look(...at)", [*place, time]) for time in (0, 0.5, 1.5)]
        found = np.array(moved(*pictures[1:]))
        print(found)
        assert np.abs(found - found @ way * np.array(way)).max() <= 1
        assert found @ way >= 4 or not any(way)


@pytest.mark.parametrize("target", ["generic", "unity"])
def test_the_page_streams_tiles_and_flows(scene, rivers, visit, tmp_path, target):
    scene.name = "</script><b>River:1/a"
    manifest = json.loads(api.export_tiles(tmp_path, target=target, page=True).read_text())
    page = visit(f"{manifest['page']}?distance=5000")
    expect(page.locator("#status")).to_have_text("1 tiles, down to 4 m", timeout=30_000)
    expect(page.locator("#title")).to_have_text(scene.name)
    page = visit(f"{manifest['page']}?x=100&y=30&distance=30")
    expect(page.locator("#status")).to_contain_text("down to 2 m", timeout=30_000)
    middle = {"x": 200, "y": 130, "width": 80, "height": 40}
    first = page.screenshot(clip=middle)
    page.wait_for_timeout(500)
    assert page.screenshot(clip=middle) != first
