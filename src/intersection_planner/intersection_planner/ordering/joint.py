"""Joint paths: monotone paths through the configuration space of some of the vehicles."""

from typing import NamedTuple

from intersection_core.arrays import Floats, Ints
from intersection_planner.compiled import kernel_inline
from intersection_planner.ordering.visibility import TOLERANCE


class Joint(NamedTuple):
    members: Ints
    """(n,) vehicle numbers."""
    points: Floats
    """(k, n) their progress at each corner."""
    along: Floats
    """(k,) arc length to each corner. Empty if there is no such path."""


@kernel_inline
def last_at_or_before(progress: Floats, along: Floats, value: float) -> float:
    """The last arc length at which a vehicle has not passed `value`; -1 if it starts beyond."""
    after = _count_up_to(progress, value + TOLERANCE)
    if after == 0:
        return -1.0
    if after == len(along) or progress[after - 1] >= value:
        return float(along[after - 1])
    return _between(progress, along, after, value)


@kernel_inline
def first_at_or_after(progress: Floats, along: Floats, value: float) -> float:
    """The first arc length at which a vehicle has reached `value`; past the end if never."""
    after = _count_up_to(progress, value - TOLERANCE)
    if after == len(along):
        return float(along[-1] + 1.0)
    if after == 0 or progress[after] <= value:
        return float(along[after])
    return _between(progress, along, after, value)


@kernel_inline
def write_point(joint: Joint, length: float, points: Floats, row: int, column: int) -> None:
    """Put the joint's point at arc length `length` into `points`, from `column` on."""
    after = min(max(_count_up_to(joint.along, length), 1), len(joint.along) - 1)
    span = joint.along[after] - joint.along[after - 1]
    share = (length - joint.along[after - 1]) / span if span > 0 else 1.0
    for k in range(len(joint.members)):
        low, high = joint.points[after - 1, k], joint.points[after, k]
        points[row, column + k] = high if share >= 1 else min(low + share * (high - low), high)


@kernel_inline
def _count_up_to(values: Floats, limit: float) -> int:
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
