import bpy

own = bpy.context.object.photon
own.width = 7.0
own.depth = 0.8
own.discharge = 9.0
own.water_type = "GLACIAL"
