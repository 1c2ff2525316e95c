"""Takes the current scene through every state that a panel shows, and names each in turn."""

import json
import shutil

import bpy
from arrays_scene import box
from blender_scene import curve, link, mesh, plane

from photon_water import api
from photon_water.formats.tiles import Options
from photon_water.photon_addon import settings, upkeep
from photon_water.photon_addon.baking import Bake
from photon_water.photon_addon.calls.arguments import change
from photon_water.photon_addon.live import commands, control, store
from photon_water.photon_addon.mist import commands as mist
from photon_water.photon_addon.ocean import commands as ocean
from photon_water.photon_addon.shading import commands as shading
from photon_water.photon_addon.ui import bake as bake_operators
from photon_water.photon_addon.world.exporting import TileExport


def _activate(obj):
    bpy.context.view_layer.objects.active = obj
    obj.select_set(True)
    return obj


def _baked(scene, folder):
    yield "an empty scene"
    api.make_terrain(_activate(plane(size=(40, 24))))
    yield "terrain"
    river = api.make_river(_activate(curve([(2, 12), (38, 12)])))
    yield "a river"
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.curve.select_all(action="SELECT")
    yield "a river's points"
    bpy.ops.object.mode_set(mode="OBJECT")
    bake = Bake(scene, 1.0, "AUTO")
    yield "baking"
    bake.wait()
    yield "baked"
    river.photon.discharge = 300
    api.update()
    yield "a stale bake"
    assert api.bake().notices
    yield "a bake with warnings"
    bake_operators.last_errors[scene.session_uid] = "It failed."
    yield "a failed bake"
    bake_operators.last_errors.clear()
    river.photon.discharge = 5
    api.bake(regions="always")
    yield "a world"
    api.bake(regions="never")
    export = TileExport(scene, folder / "tiles", Options())
    yield "exporting"
    export.finish()
    for layer in ("FLOW", "FOAM", "ALGAE"):
        scene.photon.paint.layer = layer
        api.paint([(10, 12), (14, 12)], layer=layer)
        yield f"painted {layer}"
    scene.photon.paint.strokes = "damaged"
    yield "damaged paint"
    api.clear_paint()


def _objects(scene):
    obj = _activate(mesh("Thing", box((18, 11, -0.5), (20, 13, 0.5))))
    for role, *_ in settings.ROLES:
        if role != "RIVER":
            obj.photon.role = role
            yield f"the role {role}"
    obj.photon.role = "FLOATER"
    for obj.photon.floater.drive in ("THRUST", "PATH", "ANIMATION", "DRIFT"):
        yield f"the drive {obj.photon.floater.drive}"
    obj.photon.role = "MODIFIER"
    for obj.photon.kind in ("DIRECTION", "SPEED", "VORTEX"):
        yield f"the modifier {obj.photon.kind}"
    guide = api.make_flow_modifier(_activate(curve([(5, 12), (9, 12)], "Guide")), kind="guide")
    yield "a guide"
    bpy.data.objects.remove(guide)
    api.make_floater(_activate(obj))
    api.bake_motion(1, 2)
    yield "baked motion"
    api.clear_motion()
    api.make_wake(obj)


def _live(scene):
    api.make_ripples(scene.objects["Thing"], size=6, cell_size=0.5)
    yield "ripples"
    api.make_ripples(None)
    api.play()
    yield "playing"
    control.problems[scene.session_uid] = "It stopped."
    yield "live water's refusal"
    caching = commands.begin_caching(scene, 1, 2, "AUTO")
    yield "caching"
    caching.finish(lambda failed: commands.end_caching(scene, caching, failed))
    yield "cached"
    scene.camera = link("Camera", bpy.data.cameras.new("Camera"), (20, 12, 30))
    link("Sun", bpy.data.lights.new("Sun", "SUN"))
    api.add_light()
    for mode in ("POINTS", "MESH", "SCREEN"):
        change(scene, "shading", mode=mode, underwater=mode == "MESH")
        yield f"the fluid as {mode}"
    caching = shading.begin_caching(scene, 1, 1)
    yield "caching the view"
    caching.finish(caching.close)
    api.update()
    yield "a cached view"
    scene.photon.friction = 0.05
    api.update()
    assert upkeep.cache_was_stale(scene)
    yield "a stale cache"
    shutil.rmtree(store.folder_of(scene))
    api.update()
    yield "a missing cache"
    for group in (scene.photon.live, scene.photon.bake):
        group.record = json.dumps({**json.loads(group.record), "version": 99})
    yield "a newer file"
    api.clear_cache()
    api.clear_bake()


def _sea_and_air(scene):
    api.make_ocean()
    yield "an ocean"
    caching = ocean.begin_caching(scene, 1, 1, "AUTO", True)
    yield "caching the ocean"
    caching.finish(lambda failed: ocean.end_caching(scene, caching, failed))
    yield "a cached ocean"
    api.make_ocean(beaufort=6)
    api.update()
    yield "a changed ocean"
    api.remove_ocean()
    api.make_mist(resolution=32, levels=1, warm_up=0)
    yield "mist"
    caching = mist.begin_caching(scene, 1, 1, "AUTO")
    yield "caching the mist"
    caching.finish(lambda failed: mist.end_caching(scene, caching, failed))
    yield "cached mist"
    scene.photon.mist.amount = 2
    api.update()
    yield "changed mist"
    api.remove_mist()
    bpy.ops.photon.doctor()
    yield "a checked installation"


def states(scene, folder):
    scene.render.resolution_percentage = 5
    yield from _baked(scene, folder)
    yield from _objects(scene)
    yield from _live(scene)
    yield from _sea_and_air(scene)
