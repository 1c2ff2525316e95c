import bpy

own = bpy.context.scene.photon.mist
own.amount = 3.0
own.wind_speed = 1.0
own.swirl = 1.8
own.density = 1.2
