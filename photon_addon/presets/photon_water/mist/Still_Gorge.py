import bpy

own = bpy.context.scene.photon.mist
own.amount = 1.5
own.wind_speed = 0.1
own.swirl = 0.6
own.density = 1.0
