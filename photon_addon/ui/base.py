"""What the operators share."""

from typing import Any, ClassVar

import bpy
import numpy as np

from ...errors import PhotonError
from ...kernels.arrays import Array
from ..units import metres_per_unit


class Operator(bpy.types.Operator):
    """Does its work in `run`. A refusal becomes a report, not a traceback."""

    bl_options: ClassVar[set[str]] = {"REGISTER", "UNDO"}

    def run(self, context: Any) -> None:
        raise NotImplementedError

    def execute(self, context: Any) -> set[str]:
        try:
            self.run(context)
        except PhotonError as error:
            return self.refuse(error)
        return {"FINISHED"}

    def refuse(self, error: PhotonError) -> set[str]:
        self.report({"ERROR"}, str(error))
        return {"CANCELLED"}


def select_only(context: Any, obj: Any) -> None:
    for other in context.selected_objects:
        other.select_set(False)
    obj.select_set(True)
    context.view_layer.objects.active = obj


def cursor(context: Any) -> Array:
    """The 3D cursor, in metres."""
    return np.array(context.scene.cursor.location * metres_per_unit(context.scene))


def in_object_mode(operator: Any, context: Any) -> bool:
    operator.poll_message_set("Works in Object Mode")
    return bool(context.mode == "OBJECT")
