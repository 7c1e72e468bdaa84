"""The paper's two algorithms, which split N vehicles into N - 1 searches in the plane."""

import math
from typing import NamedTuple

import numpy as np

from intersection_core.arrays import Floats, Ints
from intersection_planner.compiled import kernel
from intersection_planner.conflicts import Conflicts
from intersection_planner.ordering.joint import (
    Joint,
    first_at_or_after,
    last_at_or_before,
    write_point,
)
from intersection_planner.ordering.visibility import search_2d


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


@kernel
def alone(space: Space, vehicle: int) -> Joint:
    start, goal = space.start[vehicle], space.goal[vehicle]
    points = np.empty((2, 1))
    points[0, 0], points[1, 0] = start, goal
    return Joint(np.array([vehicle]), points, np.array([0.0, goal - start]))


@kernel
def project(space: Space, a: Joint, b: Joint) -> Floats:
    """The conflicts between two joint paths, as rectangles in the plane of their arc lengths."""
    count = 0
    for i in a.members:
        for j in b.members:
            count += space.rows[i, j, 1] - space.rows[i, j, 0]
    rectangles = np.empty((count, 4))
    for column_a, i in enumerate(a.members):
        for column_b, j in enumerate(b.members):
            on_a, on_b, side = a.points[:, column_a], b.points[:, column_b], int(i > j)
            for row in range(space.rows[i, j, 0], space.rows[i, j, 1]):
                count -= 1
                rectangles[count, 0] = last_at_or_before(on_a, a.along, space.enter[row, side])
                rectangles[count, 1] = last_at_or_before(on_b, b.along, space.enter[row, 1 - side])
                rectangles[count, 2] = first_at_or_after(on_a, a.along, space.exit[row, side])
                rectangles[count, 3] = first_at_or_after(on_b, b.along, space.exit[row, 1 - side])
    return rectangles


@kernel
def lift(a: Joint, b: Joint, plane_path: Floats) -> Joint:
    """The joint path of all members that a path in the plane of `a` and `b` stands for."""
    members = np.empty(len(a.members) + len(b.members), dtype=np.int64)
    for k in range(len(members)):
        members[k] = a.members[k] if k < len(a.members) else b.members[k - len(a.members)]
    most = len(plane_path) + len(a.along) + len(b.along)
    points, along = np.empty((most, len(members))), np.zeros(most)
    count, next_a, next_b, x, y = 0, 1, 1, 0.0, 0.0
    for corner in range(len(plane_path)):
        to_x, to_y = plane_path[corner, 0], plane_path[corner, 1]
        while True:
            # Go to the plane path's corner, or to an earlier corner of either joint path.
            share_a = (a.along[next_a] - x) / (to_x - x) if a.along[next_a] < to_x else 1.0
            share_b = (b.along[next_b] - y) / (to_y - y) if b.along[next_b] < to_y else 1.0
            share = min(share_a, share_b)
            new_x = min(a.along[next_a], to_x) if share_a == share else x + share * (to_x - x)
            new_y = min(b.along[next_b], to_y) if share_b == share else y + share * (to_y - y)
            along[count] = along[max(count - 1, 0)] + math.hypot(new_x - x, new_y - y)
            x, y = new_x, new_y
            write_point(a, x, points, count, 0)
            write_point(b, y, points, count, len(a.members))
            count += 1
            while next_a < len(a.along) - 1 and a.along[next_a] <= x:
                next_a += 1
            while next_b < len(b.along) - 1 and b.along[next_b] <= y:
                next_b += 1
            if x >= to_x and y >= to_y:
                break
    return Joint(members, points[:count], along[:count])


@kernel
def join(space: Space, a: Joint, b: Joint) -> Joint:
    if len(a.along) == 0 or len(b.along) == 0:
        return lift(a, b, np.empty((0, 2)))
    return lift(a, b, search_2d(a.along[-1], b.along[-1], project(space, a, b)))


@kernel
def incremental(space: Space, order: Ints) -> Joint:
    """Algorithm 1: add one vehicle at a time."""
    joint = alone(space, order[0])
    for vehicle in order[1:]:
        joint = join(space, joint, alone(space, vehicle))
    return joint


@kernel
def pairwise(space: Space, order: Ints) -> Joint:
    """Algorithm 2: join neighbours in rounds, and carry an odd one over."""
    joints = [alone(space, vehicle) for vehicle in order]
    while len(joints) > 1:
        joined = [join(space, joints[k], joints[k + 1]) for k in range(0, len(joints) - 1, 2)]
        joints = joined + joints[2 * len(joined) :]
    return joints[0]
