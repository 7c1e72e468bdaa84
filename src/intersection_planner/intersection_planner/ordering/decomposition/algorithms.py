"""The paper's two algorithms, which split N vehicles into N - 1 searches in the plane."""

import numpy as np

from intersection_core.arrays import Floats, Ints
from intersection_planner.compiled import kernel
from intersection_planner.ordering.decomposition.joint import (
    Joint,
    Space,
    alone,
    split_at_corners,
    write_point,
)
from intersection_planner.ordering.decomposition.visibility import a_star, corners, essential
from intersection_planner.ordering.interpolation import first_at_or_after, last_at_or_before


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


@kernel
def join(space: Space, a: Joint, b: Joint) -> Joint:
    """The step that both repeat: project, search, lift."""
    if len(a.along) == 0 or len(b.along) == 0:
        return lift(a, b, np.empty((0, 2)))
    return lift(a, b, search_2d(a.along[-1], b.along[-1], project(space, a, b)))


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
def search_2d(width: float, height: float, rectangles: Floats) -> Floats:
    """Corners (k, 2) of the shortest monotone path from (0, 0) to (width, height), if any.

    `rectangles` has rows of left, bottom, right and top, all finite.
    """
    rectangles = essential(width, height, rectangles)
    return a_star(corners(width, height, rectangles), rectangles)


@kernel
def lift(a: Joint, b: Joint, plane_path: Floats) -> Joint:
    """The joint path of all members that a path in the plane of `a` and `b` stands for."""
    members, steps = np.concatenate((a.members, b.members)), split_at_corners(a, b, plane_path)
    points = np.empty((len(steps), len(members)))
    for k in range(len(steps)):
        write_point(a, steps[k, 0], points, k, 0)
        write_point(b, steps[k, 1], points, k, len(a.members))
    return Joint(members, points, steps[:, 2].copy())
