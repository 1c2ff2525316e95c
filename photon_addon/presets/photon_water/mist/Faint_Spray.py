import bpy

own = bpy.context.scene.photon.mist
own.amount = 0.4
own.wind_speed = 0.6
own.swirl = 1.0
own.density = 0.8
