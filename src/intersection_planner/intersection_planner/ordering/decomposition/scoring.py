"""The objectives, and their values for many vehicle orders at once."""

import numpy as np

from intersection_core.arrays import Floats, Ints
from intersection_planner.compiled import kernel
from intersection_planner.ordering.decomposition.algorithms import join, pairwise
from intersection_planner.ordering.decomposition.joint import Joint, Space, alone
from intersection_planner.ordering.interpolation import TOLERANCE


@kernel
def objectives(joint: Joint, speeds: Floats) -> tuple[float, float, float]:
    """Length, makespan and total delay, with the fastest vehicle always at its top speed."""
    if len(joint.along) == 0:
        return np.inf, np.inf, np.inf
    time = delay = 0.0
    for k in range(1, len(joint.along)):
        duration, under_way = 0.0, 0
        for column, vehicle in enumerate(joint.members):
            alone_for = (joint.points[k, column] - joint.points[k - 1, column]) / speeds[vehicle]
            duration = max(duration, alone_for)
            delay -= alone_for
            under_way += joint.points[k - 1, column] < joint.points[-1, column] - TOLERANCE
        time += duration
        delay += under_way * duration
    return joint.along[-1], time, delay


@kernel
def score_incremental(space: Space, orders: Ints, speeds: Floats) -> Floats:
    """(M, 3) `objectives` for M orders. Each reuses the prefix it shares with the one before."""
    scores = np.empty((len(orders), 3))
    prefixes = [alone(space, orders[0, 0])]
    for row in range(len(orders)):
        shared = 0
        while shared < len(prefixes) and orders[row, shared] == prefixes[shared].members[-1]:
            shared += 1
        while len(prefixes) > shared:
            prefixes.pop()
        for vehicle in orders[row, len(prefixes) :]:
            added = alone(space, vehicle)
            prefixes.append(join(space, prefixes[-1], added) if prefixes else added)
        scores[row, 0], scores[row, 1], scores[row, 2] = objectives(prefixes[-1], speeds)
    return scores


@kernel
def score_pairwise(space: Space, orders: Ints, speeds: Floats) -> Floats:
    scores = np.empty((len(orders), 3))
    for row in range(len(orders)):
        joint = pairwise(space, orders[row])
        scores[row, 0], scores[row, 1], scores[row, 2] = objectives(joint, speeds)
    return scores
