"""The decorator for compiled functions."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import njit

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Cached on disk, and free of the GIL so that planning never holds up clearances."""
    return cast(Function, njit(cache=True, nogil=True, error_model="numpy")(function))
