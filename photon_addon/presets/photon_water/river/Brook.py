import bpy

own = bpy.context.object.photon
own.width = 4.0
own.depth = 0.4
own.discharge = 0.7
own.water_type = "CLEAR"
