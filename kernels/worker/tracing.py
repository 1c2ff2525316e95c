"""Making Taichi read kernels faster, which no cache on disk spares it.

At every call of a `ti.func` it finds the function's source again, and wraps an error message for
each node of it. That is over a third of its time, and the answers never change. This leans on
Taichi's insides, which its pinned version keeps still.
"""

import functools
from typing import Any


@functools.cache
def remember_sources() -> None:
    from taichi.lang import kernel_impl
    from taichi.lang.ast.ast_transformer_utils import ASTTransformerContext

    describe = ASTTransformerContext.get_pos_info
    described: dict[tuple[Any, ...], str] = {}

    def position(context: Any, node: Any) -> str:
        span = (node.lineno, node.col_offset, node.end_lineno, node.end_col_offset)
        if (key := (context.func.func.__code__, context.file, type(node), span)) not in described:
            described[key] = describe(context, node)
        return described[key]

    ASTTransformerContext.get_pos_info = position
    kernel_impl.getsourcefile = functools.cache(kernel_impl.getsourcefile)
    kernel_impl.getsourcelines = functools.cache(kernel_impl.getsourcelines)
