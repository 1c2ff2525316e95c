import bpy

own = bpy.context.object.photon
own.width = 40.0
own.depth = 3.0
own.discharge = 50.0
own.water_type = "MUDDY"
