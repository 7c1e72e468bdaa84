"""Joint paths: monotone paths through the configuration space of some of the vehicles."""

import math
from typing import NamedTuple

import numpy as np

from intersection_core.arrays import Floats, Ints
from intersection_planner.compiled import kernel, kernel_inline
from intersection_planner.conflicts import Conflicts
from intersection_planner.ordering.interpolation import count_up_to


class Space(NamedTuple):
    """Configuration space, laid out for the kernels."""

    start: Floats
    goal: Floats
    rows: Ints
    """(N, N, 2) the range of rectangles between each two vehicles."""
    enter: Floats
    exit: Floats


def configuration_space(conflicts: Conflicts) -> Space:
    count = len(conflicts.start)
    key = conflicts.pairs[:, 0] * count + conflicts.pairs[:, 1]
    bounds = key.searchsorted(np.arange(count * count + 1))
    rows = np.stack([bounds[:-1], bounds[1:]], axis=-1).reshape(count, count, 2)
    rows = np.where(np.tri(count, dtype=bool)[:, :, None], rows.transpose(1, 0, 2), rows)
    # Where the order is forced, the whole of the wrong side is as good as forbidden.
    leads = conflicts.must_lead.take(conflicts.zone, axis=0)
    enter = np.where(leads, -np.inf, conflicts.enter)
    exit = np.where(leads[:, ::-1], np.inf, conflicts.exit)
    arrays = (conflicts.start, conflicts.goal, rows, enter, exit)
    return Space._make(np.ascontiguousarray(array) for array in arrays)


class Joint(NamedTuple):
    members: Ints
    """(n,) vehicle numbers."""
    points: Floats
    """(k, n) their progress at each corner."""
    along: Floats
    """(k,) arc length to each corner. Empty if there is no such path."""


@kernel
def alone(space: Space, vehicle: int) -> Joint:
    start, goal = space.start[vehicle], space.goal[vehicle]
    points = np.empty((2, 1))
    points[0, 0], points[1, 0] = start, goal
    return Joint(np.array([vehicle]), points, np.array([0.0, goal - start]))


@kernel
def split_at_corners(a: Joint, b: Joint, plane_path: Floats) -> Floats:
    """Rows of x, y and arc length: a path in their plane, cut wherever it or either one bends."""
    rows = np.zeros((len(plane_path) + len(a.along) + len(b.along), 3))
    count, next_a, next_b, x, y, length = 0, 1, 1, 0.0, 0.0, 0.0
    for corner in range(len(plane_path)):
        to_x, to_y = plane_path[corner, 0], plane_path[corner, 1]
        while True:
            share_a = (a.along[next_a] - x) / (to_x - x) if a.along[next_a] < to_x else 1.0
            share_b = (b.along[next_b] - y) / (to_y - y) if b.along[next_b] < to_y else 1.0
            share = min(share_a, share_b)
            new_x = min(a.along[next_a], to_x) if share_a == share else x + share * (to_x - x)
            new_y = min(b.along[next_b], to_y) if share_b == share else y + share * (to_y - y)
            x, y, length = new_x, new_y, length + math.hypot(new_x - x, new_y - y)
            rows[count, 0], rows[count, 1], rows[count, 2] = x, y, length
            count += 1
            while next_a < len(a.along) - 1 and a.along[next_a] <= x:
                next_a += 1
            while next_b < len(b.along) - 1 and b.along[next_b] <= y:
                next_b += 1
            if x >= to_x and y >= to_y:
                break
    return rows[:count]


@kernel_inline
def write_point(joint: Joint, length: float, points: Floats, row: int, column: int) -> None:
    """Put the joint's point at arc length `length` into `points`, from `column` on."""
    after = min(max(count_up_to(joint.along, length), 1), len(joint.along) - 1)
    span = joint.along[after] - joint.along[after - 1]
    share = (length - joint.along[after - 1]) / span if span > 0 else 1.0
    for k in range(len(joint.members)):
        low, high = joint.points[after - 1, k], joint.points[after, k]
        points[row, column + k] = high if share >= 1 else min(low + share * (high - low), high)
