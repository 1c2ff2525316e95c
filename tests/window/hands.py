"""A mouse and a keyboard for Blender's window, which must be run with --enable-event-simulate.

What takes time is a generator of the seconds to wait, during which Blender handles the events.
"""

import os
import struct
import time
import traceback
from pathlib import Path

import bpy
import numpy as np
import OpenImageIO
from bpy_extras import view3d_utils

_ROW = 16  # pixels; every button is higher
_found = {}


def window():
    return bpy.context.window_manager.windows[0]


def area():
    return next(area for area in window().screen.areas if area.type == "VIEW_3D")


def region(kind="WINDOW"):
    return next(region for region in area().regions if region.type == kind)


def inside(kind="WINDOW"):
    return bpy.context.temp_override(window=window(), area=area(), region=region(kind))


def until(condition, what, seconds=90):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        yield 0.03


def drawn(kind="UI"):
    """Wait until a region has been drawn afresh."""
    calls = []
    handle = bpy.types.SpaceView3D.draw_handler_add(calls.append, (1,), kind, "POST_PIXEL")
    try:
        region(kind).tag_redraw()
        yield from until(lambda: calls, "the window to draw")
    finally:
        bpy.types.SpaceView3D.draw_handler_remove(handle, kind)


def send(kind, value, at, **keys):
    window().event_simulate(kind, value, x=round(at[0]), y=round(at[1]), **keys)


def move(at, **keys):
    send("MOUSEMOVE", "NOTHING", at, **keys)
    yield 0.001
    yield 0.001


def press(key, at=None, **keys):
    """By default, over the middle of the 3D view."""
    view = region() if at is None else None
    at = at or (view.x + view.width / 3, view.y + view.height / 2)
    yield from move(at)
    for value in ("PRESS", "RELEASE"):
        send(key, value, at, **keys)
        yield 0.02
    yield 0.05


def _is_under(at, operator, option):
    """Blender will not say where a button is, but it will copy the one that the mouse is on."""
    yield from move(at)
    with inside("UI"):
        if not bpy.ops.ui.copy_python_command_button.poll():
            return False
        bpy.ops.ui.copy_python_command_button()
    copied = bpy.context.window_manager.clipboard
    return copied.startswith(f"bpy.ops.{operator}(") and option in copied


def find(operator, option="", across=0.3):
    """Where it last was, or else on each page of the sidebar in turn."""
    yield from drawn()
    sidebar = region("UI")
    x, top = sidebar.x + across * sidebar.width, sidebar.y + sidebar.height - 2 * _ROW
    rows = range(top, sidebar.y, -_ROW)
    for turn, tried in (
        (None, _found.get((operator, option), ())),
        ("PAGE_UP", rows),
        ("PAGE_DOWN", rows),
    ):
        if turn:
            yield from press(turn, (sidebar.x + 3 * _ROW, top))
            yield from drawn()
        for y in tried:
            if (yield from _is_under((x, y), operator, option)):
                _found[operator, option] = [y]
                return x, y
    raise AssertionError(f"the sidebar has no button for {operator}")


def click(operator, option="", across=0.3):
    yield from press("LEFTMOUSE", (yield from find(operator, option, across)))


def on_screen(point):
    view = region()
    x, y = view3d_utils.location_3d_to_region_2d(view, view.data, point)
    return view.x + x, view.y + y


def drag(points, release=True, **keys):
    """Through places in the world."""
    yield from drawn("WINDOW")
    pixels = [on_screen(point) for point in points]
    yield from move(pixels[0])
    send("LEFTMOUSE", "PRESS", pixels[0], **keys)
    for pixel in pixels[1:]:
        yield from move(pixel, **keys)
    if release:
        send("LEFTMOUSE", "RELEASE", pixels[-1], **keys)
    yield 0.1


def open_sidebar():
    if not area().spaces.active.show_region_ui:
        yield from press("N")
    yield from until(lambda: region("UI").width > 100, "the sidebar")
    yield from drawn()
    region("UI").active_panel_category = "Photon"
    yield from drawn()


def screenshot(path, box=np.s_[:, :]):
    """Blender's own is black on Xvfb, so there this reads the screen's frame buffer."""
    screen = Path(os.environ["BLENDER_USER_RESOURCES"], "Xvfb_screen0")
    if not screen.exists():
        with bpy.context.temp_override(window=window()):
            bpy.ops.screen.screenshot(filepath=str(path))
        return
    data = screen.read_bytes()
    header = struct.unpack_from(">25I", data)
    start, (width, height) = header[0] + 12 * header[19], header[4:6]
    pixels = np.frombuffer(data, np.uint8, offset=start).reshape(height, width, 4)
    picture = OpenImageIO.ImageBuf(np.ascontiguousarray(pixels[box][..., 2::-1]))
    picture.specmod().attribute("compression", "jpeg:88" if path.suffix == ".jpg" else "zip")
    assert picture.write(str(path))


def run(script):
    """Drive a generator from a timer, and then quit."""
    view = bpy.context.preferences.view
    view.show_splash = view.show_tooltips = view.use_save_prompt = False
    view.filebrowser_display_type, view.render_display_type = "SCREEN", "NONE"
    view.smooth_view = 0

    def tick():
        try:
            return next(script)
        except StopIteration:
            pass
        except Exception:
            traceback.print_exc()
        with bpy.context.temp_override(window=window()):
            bpy.ops.wm.quit_blender()
        return None

    bpy.app.timers.register(tick, first_interval=0.5, persistent=True)
