"""Where a value is met along a rising sequence, such as a vehicle's progress along a joint path."""

from intersection_core.arrays import Floats
from intersection_planner.compiled import kernel_inline

TOLERANCE = 1e-9
"""Metres. A path may cut this far into a rectangle, so that rounding never blocks an edge."""


@kernel_inline
def last_at_or_before(progress: Floats, along: Floats, value: float) -> float:
    """The last arc length at which a vehicle has not passed `value`; -1 if it starts beyond."""
    after = count_up_to(progress, value + TOLERANCE)
    if after == 0:
        return -1.0
    if after == len(along) or progress[after - 1] >= value:
        return float(along[after - 1])
    return _between(progress, along, after, value)


@kernel_inline
def first_at_or_after(progress: Floats, along: Floats, value: float) -> float:
    """The first arc length at which a vehicle has reached `value`; past the end if never."""
    after = count_up_to(progress, value - TOLERANCE)
    if after == len(along):
        return float(along[-1] + 1.0)
    if after == 0 or progress[after] <= value:
        return float(along[after])
    return _between(progress, along, after, value)


@kernel_inline
def count_up_to(values: Floats, limit: float) -> int:
    low, high = 0, len(values)
    while low < high:
        middle = (low + high) // 2
        if values[middle] <= limit:
            low = middle + 1
        else:
            high = middle
    return low


@kernel_inline
def _between(progress: Floats, along: Floats, after: int, value: float) -> float:
    share = (value - progress[after - 1]) / (progress[after] - progress[after - 1])
    return float(along[after - 1] + share * (along[after] - along[after - 1]))
