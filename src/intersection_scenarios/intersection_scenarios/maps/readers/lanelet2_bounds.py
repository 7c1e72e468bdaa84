"""A lanelet's direction and centre line, which the file leaves to be worked out from its bounds."""

import math
from collections import defaultdict
from collections.abc import Iterator

import numpy as np
import shapely

from intersection_core.arrays import Floats

_LOOKAHEAD = 64  # points; it keeps the work in proportion on long, dense bounds
_NUDGE = 1e-6  # lets the line start and end on the lane's edge


def chained(ways: list[Floats]) -> Floats | None:
    """One line from ways that meet end to end, in any order and direction. None if they do not."""
    if len(ways) < 2:
        return ways[0] if ways else None

    def end(points: Floats, index: int) -> tuple[float, ...]:
        return tuple(points[index, :2].round(2))

    meeting = defaultdict(list)
    for number, way in enumerate(ways):
        meeting[end(way, 0)].append((number, way))
        meeting[end(way, -1)].append((number, way[::-1]))
    loose = [here[0] for here in meeting.values() if len(here) == 1]
    if len(loose) != 2 or any(len(here) > 2 for here in meeting.values()):
        return None
    chain = [loose[0]]
    while onward := [each for each in meeting[end(chain[-1][1], -1)] if each[0] != chain[-1][0]]:
        chain += onward
    whole = np.concatenate([chain[0][1], *(way[1:] for _, way in chain[1:])])
    return whole if len(chain) == len(ways) else None


def aligned(left: Floats, right: Floats) -> tuple[Floats, Floats]:
    """Both bounds in the one direction in which `left` is on the left."""
    along = math.dist(left[0], right[0]) + math.dist(left[-1], right[-1])
    across = math.dist(left[0], right[-1]) + math.dist(left[-1], right[0])
    if across < along:
        right = right[::-1]
    x, y = (np.concatenate([left, right[::-1]]) - left[0]).T
    is_clockwise = x @ np.roll(y, -1) <= y @ np.roll(x, -1)
    return (left, right) if is_clockwise else (left[::-1], right[::-1])


def centre_between(left: Floats, right: Floats) -> Floats:
    """As Lanelet2 defines it: the midpoints of a zigzag of rungs between the bounds.

    Each rung keeps one end of the last, and is the shortest that keeps the line inside the lane.
    """
    bounds = shapely.multilinestrings([shapely.linestrings(left), shapely.linestrings(right)])
    area = shapely.polygons(np.concatenate([left, right[::-1]]))
    shapely.prepare([bounds, area])
    on_left, on_right = int(np.array_equal(left[0], right[0])), 0
    centre = [(left[0] + right[0]) / 2]
    while True:
        for next_left, next_right in _rungs_by_length(left, right, on_left, on_right):
            rung = left[next_left], right[next_right]
            middle = (rung[0] + rung[1]) / 2
            step = centre[-1] + np.outer([_NUDGE, 1 - _NUDGE], middle - centre[-1])
            is_inside = area.contains_properly(shapely.linestrings(step))
            if is_inside and not bounds.crosses(shapely.linestrings(rung)):
                on_left, on_right = next_left, next_right
                centre.append(middle)
                break
        else:
            return np.array([*centre, (left[-1] + right[-1]) / 2])


def _rungs_by_length(
    left: Floats, right: Floats, on_left: int, on_right: int
) -> Iterator[tuple[int, int]]:
    lefts = left[on_left + 1 :][:_LOOKAHEAD] - right[on_right]
    rights = right[on_right + 1 :][:_LOOKAHEAD] - left[on_left]
    for k in np.argsort(np.hypot(*np.concatenate([lefts, rights]).T), kind="stable").tolist():
        if k < len(lefts):
            yield on_left + 1 + k, on_right
        else:
            yield on_left, on_right + 1 + k - len(lefts)
