"""Compiled distances. A box is a row as in `conflicts.sweep_kernels`."""

import math

import numpy as np

from intersection_core.arrays import Bools, Floats, Ints
from intersection_planner.compiled import kernel, kernel_inline

_ALONG_A_LANE = math.cos(math.radians(15.0))
_LEAST_STEP = 0.05  # metres


@kernel_inline
def _outside(along: float, across: float, half_length: float, half_width: float) -> float:
    beyond, beside = max(abs(along) - half_length, 0.0), max(abs(across) - half_width, 0.0)
    return math.sqrt(beyond * beyond + beside * beside)


@kernel_inline
def distance_to_point(boxes: Floats, k: int, x: float, y: float) -> float:
    dx, dy, cos, sin = x - boxes[k, 0], y - boxes[k, 1], boxes[k, 2], boxes[k, 3]
    return _outside(dx * cos + dy * sin, dy * cos - dx * sin, boxes[k, 4], boxes[k, 5])


@kernel_inline
def distance(boxes: Floats, k: int, others: Floats, j: int, begin: float, end: float) -> float:
    """To the ground that another box covers as it moves ahead from `begin` to `end` metres."""
    ahead, length, width = (begin + end) / 2, others[j, 4] + (end - begin) / 2, others[j, 5]
    dx = others[j, 0] + ahead * others[j, 2] - boxes[k, 0]
    dy = others[j, 1] + ahead * others[j, 3] - boxes[k, 1]
    own_length, own_width = boxes[k, 4], boxes[k, 5]
    x, y = dx * boxes[k, 2] + dy * boxes[k, 3], dy * boxes[k, 2] - dx * boxes[k, 3]
    cos = others[j, 2] * boxes[k, 2] + others[j, 3] * boxes[k, 3]
    sin = others[j, 3] * boxes[k, 2] - others[j, 2] * boxes[k, 3]
    if (
        abs(x) <= own_length + length * abs(cos) + width * abs(sin)
        and abs(y) <= own_width + length * abs(sin) + width * abs(cos)
        and abs(x * cos + y * sin) <= length + own_length * abs(cos) + own_width * abs(sin)
        and abs(y * cos - x * sin) <= width + own_length * abs(sin) + own_width * abs(cos)
    ):
        return 0.0
    least = np.inf
    for corner in range(4):
        front, left = (corner & 1) * 2 - 1, (corner & 2) - 1
        along, across = front * length, left * width
        theirs = x + along * cos - across * sin, y + along * sin + across * cos
        least = min(least, _outside(theirs[0], theirs[1], own_length, own_width))
        along, across = front * own_length - x, left * own_width - y
        ours = along * cos + across * sin, across * cos - along * sin
        least = min(least, _outside(ours[0], ours[1], length, width))
    return least


@kernel
def distances_to_ground(ground: Floats, rays: Floats) -> Floats:
    """How far each ray (x, y, cos, sin, length, radius) goes until it is on a box; or inf.

    Each box has a seventh figure, by which it is grown.
    """
    found, near = np.full(len(rays), np.inf), np.empty(len(ground), dtype=np.int64)
    for ray in range(len(rays)):
        x, y, cos, sin, length, radius = rays[ray]
        count = 0
        for k in range(len(ground)):
            most = length + radius + ground[k, 4] + ground[k, 5] + ground[k, 6]
            if abs(ground[k, 0] - x) <= most and abs(ground[k, 1] - y) <= most:
                near[count], count = k, count + 1
        gone = 0.0
        while gone <= length:
            gap = np.inf
            for k in near[:count]:
                apart = distance_to_point(ground, k, x + gone * cos, y + gone * sin)
                gap = min(gap, apart - ground[k, 6] - radius)
            if gap <= 0:
                found[ray] = gone
                break
            gone += max(gap, _LEAST_STEP)
    return found


@kernel
def cells_on(cells: Floats, box: Floats) -> Bools:
    touched = np.zeros(len(cells), dtype=np.bool_)
    for k in range(len(cells)):
        touched[k] = distance(cells, k, box, 0, 0.0, 0.0) <= 0
    return touched


@kernel
def cells_across(cells: Floats, others: Floats, runs: Ints) -> Bools:
    """Those that overlap another sweep's cells, other than as one behind the other in a lane.

    Each of `runs` is a cell, and the first and the last of the others that it overlaps.
    """
    touched, in_lane = np.zeros((2, len(cells)), dtype=np.bool_)
    for run in range(len(runs)):
        k = runs[run, 0]
        touched[k] = True
        for j in range(runs[run, 1], runs[run, 2] + 1):
            dx, dy = cells[k, 0] - others[j, 0], cells[k, 1] - others[j, 1]
            aligned = cells[k, 2] * others[j, 2] + cells[k, 3] * others[j, 3] > _ALONG_A_LANE
            if aligned and abs(dy * others[j, 2] - dx * others[j, 3]) < others[j, 5] / 2:
                in_lane[k] = True
                break
    return touched & ~in_lane
