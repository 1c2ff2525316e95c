import bpy

own = bpy.context.object.photon
own.width = 20.0
own.depth = 2.2
own.discharge = 75.0
own.water_type = "MUDDY"
