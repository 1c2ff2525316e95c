import bpy

own = bpy.context.scene.photon.ocean
own.beaufort = 2.0
own.swell_amount = 0.2
own.choppiness = 1.0
own.color = (0.0, 0.07, 0.11)
own.tint = (0.45, 0.9, 0.92)
own.glow = (0.03, 0.34, 0.3)
own.clarity = 10.0
