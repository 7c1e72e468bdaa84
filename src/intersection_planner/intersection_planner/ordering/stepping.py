"""A crowd's path through configuration space, in even steps of time.

The exact path bends wherever any vehicle does, and a bend is handed down a whole queue. For a
thousand vehicles that is hundreds of megabytes.
"""

import numpy as np

from intersection_core.arrays import Floats, Ints
from intersection_planner.compiled import kernel, kernel_inline
from intersection_planner.ordering.passing import PassingOrder, Waits

_ROUNDING = 1e-9


def stepped_path(order: PassingOrder, ranking: Ints, strides: Floats) -> Floats:
    """Waypoints (k, N) for an order in which the higher-ranked vehicle leads everywhere.

    In each step a vehicle goes as far as its leaders allow, and at most its stride.
    """
    conflicts = order.conflicts
    steps = 2 + len(ranking) * 4 + int(((conflicts.goal - conflicts.start) / strides).max())
    while True:
        tracks = np.empty((len(ranking), steps))
        if last := _step(order.waits, ranking, conflicts.start, conflicts.goal, strides, tracks):
            return tracks[:, : last + 1].T
        steps *= 2


@kernel
def _step(
    waits: Waits, ranking: Ints, start: Floats, goal: Floats, strides: Floats, tracks: Floats
) -> int:
    """Fill in `tracks` (N, steps). Returns the step at which all have arrived; 0 if too few."""
    last = 1
    for k in ranking:
        row, end, step, here = waits.rows[k], waits.rows[k + 1], 0, start[k]
        tracks[k, 0] = here
        while here < goal[k]:
            if step + 1 == tracks.shape[1]:
                return 0
            while row < end and tracks[waits.leader[row], step] >= waits.exit[row] - _ROUNDING:
                row += 1
            there, ahead = min(here + strides[k], goal[k]), row
            while ahead < end and waits.enter[ahead] < there:
                there, ahead = min(there, _furthest(waits, ahead, tracks, step, here)), ahead + 1
            step += 1
            here = tracks[k, step] = max(there, here)
        tracks[k, step:], last = here, max(last, step)
    return last


@kernel_inline
def _furthest(waits: Waits, row: int, tracks: Floats, step: int, here: float) -> float:
    """At an even speed, without entering a rectangle before the leader has left it."""
    before, after = tracks[waits.leader[row], step], tracks[waits.leader[row], step + 1]
    if before >= waits.exit[row] - _ROUNDING:
        return np.inf
    if after < waits.exit[row]:
        return float(waits.enter[row])
    return float(here + (waits.enter[row] - here) * (after - before) / (waits.exit[row] - before))
