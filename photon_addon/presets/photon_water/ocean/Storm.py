import bpy

own = bpy.context.scene.photon.ocean
own.beaufort = 10.0
own.swell_amount = 1.0
own.choppiness = 1.25
own.color = (0.003, 0.022, 0.03)
own.tint = (0.55, 0.88, 0.88)
own.glow = (0.02, 0.22, 0.18)
own.clarity = 4.0
