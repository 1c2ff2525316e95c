"""The settings of a bake by regions, and of the export. See `settings`."""

import bpy
from bpy.props import BoolProperty, EnumProperty, StringProperty

from ..formats.targets import TARGETS
from ..kernels.lod.pool import LEAST_REACH
from .properties import changed, number

REGIONS = (
    ("AUTO", "When Large", "By regions if the box round the water passes 2048 by 2048 cells", 0),
    ("ALWAYS", "Always", "Bake again only what an edit affects. The bake is kept on disk", 1),
    ("NEVER", "Never", "One grid, kept in the .blend, of up to 4096 by 4096 cells", 2),
)
_TARGETS = ("generic", "unreal", "unity", "crest", "godot", "threejs")  # stored by number
_DETAIL = "Cells from the camera within which the mesh has a vertex for each"


class PhotonWorld(bpy.types.PropertyGroup):
    regions: EnumProperty(name="By Regions", items=REGIONS)
    viewport_detail: number("Viewport Detail", _DETAIL, 160.0, min=LEAST_REACH, max=1024)
    render_detail: number("Render Detail", _DETAIL, 320.0, min=LEAST_REACH, max=1024)
    memory: number("Pool (MB)", "For the tiles that are held at once", 160.0, min=8, max=280)
    cull: BoolProperty(
        name="Only in View",
        description="Leave out water that the camera cannot see. Cycles always gets all of it",
        default=True,
        update=changed,
    )
    path: StringProperty(description="Where the camera goes, in metres, as JSON")


class PhotonExport(bpy.types.PropertyGroup):
    target: EnumProperty(
        name="For",
        description="The engine whose axes, units and encoding to use",
        items=[(key, TARGETS[key].label, "", number) for number, key in enumerate(_TARGETS)],
    )
    image_format: EnumProperty(
        name="Images",
        items=(("exr", "EXR", "32-bit floats", 0), ("png", "PNG", "16-bit integers", 1)),
    )
    mesh: EnumProperty(
        name="Mesh",
        items=(
            ("none", "None", "Only the maps", 0),
            ("uv", "Flow in UVs", "A glTF mesh, with flow in its second UV map", 1),
            ("color", "Flow in Colors", "A glTF mesh, with flow in its vertex colours", 2),
        ),
    )
    page: BoolProperty(name="Web Page", description="A page that shows the water in a browser")


CLASSES = (PhotonWorld, PhotonExport)
