import bpy

own = bpy.context.scene.photon.ocean
own.beaufort = 8.0
own.swell_amount = 1.5
own.choppiness = 1.2
own.color = (0.004, 0.022, 0.025)
own.tint = (0.55, 0.8, 0.72)
own.glow = (0.03, 0.18, 0.12)
own.clarity = 2.5
