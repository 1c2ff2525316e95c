import bpy

own = bpy.context.object.photon
own.width = 14.0
own.depth = 1.4
own.discharge = 11.0
own.water_type = "CLEAR"
