import bpy

own = bpy.context.scene.photon.ocean
own.beaufort = 2.5
own.swell_amount = 3.5
own.choppiness = 1.0
own.color = (0.002, 0.018, 0.038)
own.tint = (0.55, 0.88, 0.88)
own.glow = (0.02, 0.22, 0.18)
own.clarity = 4.0
