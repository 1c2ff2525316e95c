import bpy

own = bpy.context.scene.photon.mist
own.amount = 1.5
own.wind_speed = 5.0
own.swirl = 1.5
own.density = 1.0
