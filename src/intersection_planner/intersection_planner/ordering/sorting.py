"""Sort what comes in long rising runs, as the edges of staircases do."""

import numpy as np

from intersection_core.arrays import Floats, Ints
from intersection_planner.compiled import kernel, kernel_inline


@kernel
def grouped(groups: Ints, values: Floats, count: int) -> tuple[Ints, Ints]:
    """The indices that sort by group and then by value, as `np.lexsort` would; and where each of
    the `count` groups begins in those, with the end."""
    begins = np.zeros(count + 2, dtype=np.int64)
    for group in groups:
        begins[group + 2] += 1
    for group in range(count):
        begins[group + 2] += begins[group + 1]
    order, spare = np.empty(len(groups), dtype=np.int64), np.empty(len(groups), dtype=np.int64)
    for index, group in enumerate(groups):
        order[begins[group + 1]] = index
        begins[group + 1] += 1
    for group in range(count):
        while _merge_runs(values, order, spare, begins[group], begins[group + 1]):
            pass
    return order, begins[:-1]


@kernel_inline
def _merge_runs(values: Floats, order: Ints, spare: Ints, first: int, end: int) -> bool:
    """Merge each two neighbouring runs. False if that leaves only one."""
    merges = 0
    while first < end:
        middle = _end_of_run(values, order, first, end)
        last = _end_of_run(values, order, middle, end)
        for k in range(first, middle if middle < last else first):
            spare[k] = order[k]
        left, right = first, middle
        while left < middle < last:
            place = left + right - middle
            if right < last and values[order[right]] < values[spare[left]]:
                order[place], right = order[right], right + 1
            else:
                order[place], left = spare[left], left + 1
        first, merges = last, merges + 1
    return merges > 1


@kernel_inline
def _end_of_run(values: Floats, order: Ints, first: int, end: int) -> int:
    while first + 1 < end and not values[order[first + 1]] < values[order[first]]:
        first += 1
    return min(first + 1, end)
