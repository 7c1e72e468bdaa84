"""The judge's arithmetic on every substep of every vehicle."""

import math

import numpy as np

from intersection_core.arrays import Bools, Floats, Ints
from intersection_planner.compiled import kernel, kernel_inline


@kernel
def extremes(states: Floats, commands: Floats, wheelbases: Floats) -> Floats:
    """(N, 8) the most speed, steering angle, lateral acceleration, yaw rate, acceleration,
    deceleration and steering rate, and the most speed in reverse. Not a number stays so."""
    most = np.zeros((len(wheelbases), 8))
    for k in range(len(wheelbases)):
        for substep in range(len(states)):
            speed, steer = states[substep, k, 3], states[substep, k, 4]
            yaw_rate = speed * math.tan(steer) / wheelbases[k]
            for column, value in enumerate((speed, steer, speed * yaw_rate, yaw_rate)):
                most[k, column] = np.maximum(most[k, column], abs(value))
            most[k, 7] = max(most[k, 7], -speed)
        most[k, 4], most[k, 5], most[k, 6] = commands[k, 0], -commands[k, 0], abs(commands[k, 1])
    return most


@kernel
def too_hard_slowing(
    states: Floats, on_road: Bools, hardest: Floats, allowed: Floats, lost: Floats, substep: float
) -> Floats:
    """(N,) the deceleration of each whose speed `lost` to it outgrows what is `allowed`; or NaN."""
    found = np.full(len(lost), np.nan)
    for k in range(len(lost)):
        most, broken = -np.inf, False
        for step in range(1, len(states)):
            decel = (states[step - 1, k, 3] - states[step, k, 3]) / substep * on_road[k]
            lost[k] = max(lost[k] + (decel - hardest[k]) * substep, 0.0)
            most, broken = max(most, decel), broken or lost[k] > allowed[k]
        if broken:
            found[k] = most
    return found


@kernel
def placed_corners(poses: Floats, outlines: Floats) -> Floats:
    """(S, N, 4, 2) from poses (S, N, 3) and outlines (N, 4, 2)."""
    corners = np.empty((poses.shape[0], poses.shape[1], 4, 2))
    for substep in range(poses.shape[0]):
        for k in range(poses.shape[1]):
            cos, sin = math.cos(poses[substep, k, 2]), math.sin(poses[substep, k, 2])
            for corner in range(4):
                ahead, left = outlines[k, corner, 0], outlines[k, corner, 1]
                corners[substep, k, corner, 0] = poses[substep, k, 0] + ahead * cos - left * sin
                corners[substep, k, corner, 1] = poses[substep, k, 1] + ahead * sin + left * cos
    return corners


@kernel
def near_pairs(corners: Floats, on_road: Bools, least_gaps: Floats) -> tuple[Ints, Ints, Floats]:
    """Those that may have touched, or set a new least gap; and by how much each may have closed."""
    count, last = len(on_road), corners[-1]
    # No point of a body has been further than this from where the step leaves it.
    travel = np.zeros(count)
    for substep in range(len(corners)):
        for k in range(count):
            for corner in range(4):
                dx = corners[substep, k, corner, 0] - last[k, corner, 0]
                dy = corners[substep, k, corner, 1] - last[k, corner, 1]
                travel[k] = max(travel[k], math.sqrt(dx * dx + dy * dy))
    first, second, closing = [], [], []
    for i in range(count):
        for j in range(i + 1, count):
            enough = max(least_gaps[i], least_gaps[j], travel[i] + travel[j])
            if on_road[i] and on_road[j] and _gap_along_centres(last, i, j) <= enough:
                first.append(i)
                second.append(j)
                closing.append(travel[i] + travel[j])
    return np.array(first), np.array(second), np.array(closing)


@kernel_inline
def _gap_along_centres(corners: Floats, i: int, j: int) -> float:
    """Between two bodies' shadows on the line through their centres. The true gap is no less."""
    dx = corners[j, 0, 0] + corners[j, 2, 0] - corners[i, 0, 0] - corners[i, 2, 0]
    dy = corners[j, 0, 1] + corners[j, 2, 1] - corners[i, 0, 1] - corners[i, 2, 1]
    near, far = np.inf, -np.inf
    for corner in range(4):
        far = max(far, corners[i, corner, 0] * dx + corners[i, corner, 1] * dy)
        near = min(near, corners[j, corner, 0] * dx + corners[j, corner, 1] * dy)
    return float((near - far) / max(math.sqrt(dx * dx + dy * dy), 1e-9) - 1e-6)
