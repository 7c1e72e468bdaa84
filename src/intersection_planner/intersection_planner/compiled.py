"""The decorators for compiled functions."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import njit

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"cache": True, "nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Cached on disk, and free of the GIL so that planning never holds up clearances."""
    return cast(Function, njit(**_OPTIONS)(function))


def kernel_inline(function: Function) -> Function:
    """A kernel that makes no arrays. It is inlined, and counts no references to its arguments.

    In a tight loop, passing arrays and counting references cost more than the arithmetic.
    """
    return cast(Function, njit(**_OPTIONS, _nrt=False, forceinline=True)(function))
