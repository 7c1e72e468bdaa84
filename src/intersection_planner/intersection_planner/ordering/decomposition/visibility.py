"""The shortest monotone path among open rectangles, by A* on their visibility graph."""

import math

import numpy as np

from intersection_core.arrays import Floats
from intersection_planner.compiled import kernel, kernel_inline
from intersection_planner.ordering.interpolation import TOLERANCE


@kernel
def a_star(nodes: Floats, rectangles: Floats) -> Floats:
    count = len(nodes)
    distance = np.full(count, np.inf)
    estimate = np.full(count, np.inf)
    parent = np.zeros(count, dtype=np.int64)
    distance[0] = 0.0
    here = blocker = 0
    while here != 1:
        x, y, bend = nodes[here, 0], nodes[here, 1], nodes[here, 2]
        came_x, came_y = x - nodes[parent[here], 0], y - nodes[parent[here], 1]
        estimate[here] = np.inf
        for there in range(1, count):
            dx, dy = nodes[there, 0] - x, nodes[there, 1] - y
            if dx < -TOLERANCE or dy < -TOLERANCE or (there != 1 and dx + dy < TOLERANCE):
                continue
            # A shortest path bends only around the corner that it touches.
            if bend * (came_x * dy - came_y * dx) < -TOLERANCE * (came_x + came_y + dx + dy):
                continue
            through = distance[here] + math.sqrt(dx * dx + dy * dy)
            if through >= distance[there] - TOLERANCE or through + nodes[there, 3] > distance[1]:
                continue
            hit = _blocker(x, y, dx, dy, rectangles, blocker)
            if hit >= 0:
                blocker = hit
                continue
            distance[there], parent[there] = through, here
            estimate[there] = through + nodes[there, 3]
        here = int(estimate.argmin())
        if estimate[here] == np.inf:
            return np.empty((0, 2))
    route = [1]
    while route[-1] != 0:
        route.append(parent[route[-1]])
    path = np.zeros((len(route), 2))
    for k in range(1, len(route)):
        path[k, 0] = max(nodes[route[-1 - k], 0], path[k - 1, 0])
        path[k, 1] = max(nodes[route[-1 - k], 1], path[k - 1, 1])
    return path


@kernel
def essential(width: float, height: float, rectangles: Floats) -> Floats:
    """The rectangles that shape the path. Behind a queue, most lie in the shadow of another."""
    kept = np.empty_like(rectangles)
    count = 0
    for row in range(len(rectangles)):
        left, bottom = rectangles[row, 0], rectangles[row, 1]
        right, top = rectangles[row, 2], rectangles[row, 3]
        if min(right, top, width - left, height - bottom) <= TOLERANCE:
            continue
        # One that runs past an edge leaves a monotone path only one side to pass on.
        only_below = left < -TOLERANCE or top > height + TOLERANCE
        only_above = bottom < -TOLERANCE or right > width + TOLERANCE
        if only_below:
            left, top = -1.0, height + 1.0
        if only_above:
            bottom, right = -1.0, width + 1.0
        kept[count, 0], kept[count, 1], kept[count, 2], kept[count, 3] = left, bottom, right, top
        count = _keep_unless_contained(kept, count)
    return kept[:count]


@kernel_inline
def _keep_unless_contained(kept: Floats, new: int) -> int:
    """Drop the last row if another contains it, or else all that it contains. Returns the count."""
    for other in range(new - 1, -1, -1):
        if _contains(kept, other, new):
            return new
    count = 0
    for other in range(new + 1):
        if other == new or not _contains(kept, new, other):
            for edge in range(4):
                kept[count, edge] = kept[other, edge]
            count += 1
    return count


@kernel_inline
def _contains(rectangles: Floats, outer: int, inner: int) -> bool:
    return bool(
        (rectangles[outer, 0] <= rectangles[inner, 0])
        & (rectangles[outer, 1] <= rectangles[inner, 1])
        & (rectangles[outer, 2] >= rectangles[inner, 2])
        & (rectangles[outer, 3] >= rectangles[inner, 3])
    )


@kernel
def corners(width: float, height: float, rectangles: Floats) -> Floats:
    """Rows of x, y, the way that a path bends there, and the distance to the goal.

    The start is first and the goal second. Only upper-left and lower-right corners can lie on
    a shortest monotone path.
    """
    nodes = np.zeros((2 + 2 * len(rectangles), 4))
    nodes[1, 0], nodes[1, 1] = width, height
    count = 2
    for row in range(len(rectangles)):
        for side in range(2):
            x, y = rectangles[row, 2 * side], rectangles[row, 3 - 2 * side]
            if 0 <= x <= width and 0 <= y <= height:
                nodes[count, 0], nodes[count, 1], nodes[count, 2] = x, y, 2 * side - 1
                nodes[count, 3] = math.sqrt((width - x) ** 2 + (height - y) ** 2)
                count += 1
    return nodes[:count]


@kernel_inline
def _blocker(x: float, y: float, dx: float, dy: float, rectangles: Floats, likely: int) -> int:
    """A rectangle that the step from (x, y) enters, or -1. Tries `likely` first."""
    count = len(rectangles)
    graze = TOLERANCE * (dx + dy)
    for k in range(likely, likely + count):
        row = k if k < count else k - count
        left, bottom = rectangles[row, 0] - x, rectangles[row, 1] - y
        right, top = rectangles[row, 2] - x, rectangles[row, 3] - y
        if (
            min(dx - left, dy - bottom, right, top) > TOLERANCE
            and dx * top - dy * left > graze
            and dy * right - dx * bottom > graze
        ):
            return row
    return -1
