"""lbmpy's plain D2Q9 step: BGK, f32, no forces or walls, vectorised and threaded."""

import warnings
from collections.abc import Callable

import numpy as np
import pystencils as ps
from lbmpy import LBMConfig, LBMOptimisation, LBStencil, Method, Stencil, create_lb_function


def stepper(size: int, threads: int) -> Callable[[], None]:
    """A function that advances a size² lattice by two steps."""
    data = ps.create_data_handling((size, size), default_ghost_layers=1)
    source, target = (
        data.add_array(name, values_per_cell=9, dtype=np.float32, layout="fzyx", alignment=64)
        for name in ("source", "target")
    )
    config = ps.CreateKernelConfig(target=ps.Target.auto_cpu(), default_dtype="float32")
    config.cpu.openmp.enable = True
    config.cpu.openmp.num_threads = threads
    config.cpu.vectorize.enable = True
    config.cpu.vectorize.assume_inner_stride_one = True
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        kernel = create_lb_function(
            lbm_config=LBMConfig(LBStencil(Stencil.D2Q9), Method.SRT, relaxation_rate=1.6),
            lbm_optimisation=LBMOptimisation(
                symbolic_field=source, symbolic_temporary_field=target
            ),
            config=config,
        )
    a, b = data.cpu_arrays["source"], data.cpu_arrays["target"]
    a[...] = b[...] = 0.01

    def advance() -> None:
        kernel(source=a, target=b)
        kernel(source=b, target=a)

    return advance
