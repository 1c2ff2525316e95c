"""Starting Taichi on the best device there is."""

import os
import sys
from dataclasses import dataclass

from ..folders import cache_folder
from . import vulkan

LABELS = {"cpu": "CPU", "cuda": "CUDA", "vulkan": "Vulkan", "metal": "Metal"}


@dataclass
class Device:
    name: str
    notice: str = ""  # why this is not what was asked for


def _gpus(wanted: str) -> list[str]:
    if wanted != "auto":
        return [] if wanted == "cpu" else [wanted]
    if sys.platform == "darwin":
        return ["metal"]
    return ["cuda", "vulkan"] if vulkan.has_gpu() else ["cuda"]


def start(wanted: str) -> Device:
    """Initialise Taichi on "auto" or a key of LABELS, or on the CPU if that fails."""
    os.environ.pop("TI_ARCH", None)
    import taichi as ti

    options = {
        "offline_cache_file_path": str(cache_folder() / "kernels"),
        "log_level": ti.ERROR,
        "enable_fallback": False,
    }
    for gpu in _gpus(wanted):
        try:
            ti.init(arch=getattr(ti, gpu), **options)
        except RuntimeError:
            continue
        return Device(LABELS[gpu])
    ti.init(
        arch=ti.cpu,
        real_matrix_scalarize=False,  # keeps vectors whole, down to the vector instructions
        make_cpu_multithreading_loop=False,  # or a loop of under 512 turns gets one thread
        **options,
    )
    if wanted == "cpu":
        return Device("CPU")
    missing = "No GPU was found" if wanted == "auto" else f"{LABELS[wanted]} is not available"
    return Device("CPU", f"{missing}, so the CPU is used.")
