import bpy

own = bpy.context.object.photon
own.width = 5.0
own.depth = 0.8
own.discharge = 1.2
own.water_type = "PEATY"
