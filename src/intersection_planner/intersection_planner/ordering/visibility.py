"""The shortest monotone path among open rectangles, by A* on their visibility graph."""

import math

import numpy as np

from intersection_core.arrays import Floats
from intersection_planner.compiled import kernel

TOLERANCE = 1e-9
"""Metres. A path may cut this far into a rectangle, so that rounding never blocks an edge."""


@kernel
def search_2d(width: float, height: float, rectangles: Floats) -> Floats:
    """Corners (k, 2) of the path from (0, 0) to (width, height); none if there is no way.

    `rectangles` has rows of left, bottom, right and top, all finite.
    """
    nodes = _corners(width, height, rectangles)
    count = len(nodes)
    to_goal = np.sqrt((width - nodes[:, 0]) ** 2 + (height - nodes[:, 1]) ** 2)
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
            if through >= distance[there] - TOLERANCE or through + to_goal[there] > distance[1]:
                continue
            hit = _blocker(x, y, dx, dy, rectangles, blocker)
            if hit >= 0:
                blocker = hit
                continue
            distance[there], parent[there] = through, here
            estimate[there] = through + to_goal[there]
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
def _corners(width: float, height: float, rectangles: Floats) -> Floats:
    """Rows of x, y and the way that a path bends there. The start is first, the goal second.

    Only upper-left and lower-right corners can lie on a shortest monotone path.
    """
    nodes = np.zeros((2 + 2 * len(rectangles), 3))
    nodes[1, 0], nodes[1, 1] = width, height
    count = 2
    for row in range(len(rectangles)):
        for side in range(2):
            x, y = rectangles[row, 2 * side], rectangles[row, 3 - 2 * side]
            if 0 <= x <= width and 0 <= y <= height:
                nodes[count, 0], nodes[count, 1], nodes[count, 2] = x, y, 2 * side - 1
                count += 1
    return nodes[:count]


@kernel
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
