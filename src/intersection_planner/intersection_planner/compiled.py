"""The decorators for compiled functions."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import njit

from intersection_planner.kernel_cache import cache_on_disk

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Cached on disk, and free of the GIL so that planning never holds up clearances."""
    return _compiled(function)


def kernel_inline(function: Function) -> Function:
    """A kernel that makes no arrays. It is inlined, and counts no references to its arguments.

    In a tight loop, passing arrays and counting references cost more than the arithmetic.
    """
    return _compiled(function, _nrt=False, forceinline=True)


def _compiled(function: Function, **options: bool) -> Function:
    dispatcher = njit(**_OPTIONS, **options)(function)
    if dispatcher is not function:  # NUMBA_DISABLE_JIT leaves it as it is
        cache_on_disk(dispatcher)
    return cast(Function, dispatcher)
