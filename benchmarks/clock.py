"""Processor time, which other work on the machine disturbs least."""

import time
from collections.abc import Callable
from typing import Any, TypeVar

Result = TypeVar("Result")


def timed(function: Callable[..., Result], *arguments: Any) -> tuple[Result, float]:
    """The result, and the seconds that all threads together spent on it."""
    began = time.process_time()
    result = function(*arguments)
    return result, time.process_time() - began
