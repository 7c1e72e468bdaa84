"""Build a ranking of a crowd from the front, by a beam search on the headways.

Annealing needs ever more moves as queues grow, and each costs more. This takes one pass. The
beginning of a ranking is judged by its own delays, and by those that it hands on to the front of
each queue, which all in that queue will share.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from intersection_core.arrays import Bools, Floats, Ints
from intersection_planner.compiled import kernel, kernel_inline
from intersection_planner.timing.headways import Seconds
from intersection_planner.timing.sequencing import Problem, estimated_arrivals

_LOOK_AHEAD = 3  # vehicles in each queue
_BREADTH, _WIDEST = 1800, 64  # the beam's width, times the number of queues squared; and at most
_LATENESS_POWER = 4.0
_BLUR = 0.1  # of a queue's weight


class Queues(NamedTuple):
    """Q chains of vehicles, in which each must follow the one before."""

    fronts: Ints
    """(Q,)"""
    behind: Ints
    """(N,) the next in each vehicle's queue; or -1."""
    rear: Ints
    """(N,) the last in it."""
    leaders: Ints
    """(N, words) a bit for every vehicle that must rank higher, of whatever queue."""


class _Beginnings(NamedTuple):
    """B of them, all of one length."""

    delays: Seconds
    """(B, N) what each causes the vehicles that are left."""
    placed: Ints
    """(B, words) as `Queues.leaders`."""
    fronts: Ints
    costs: Floats
    keys: Ints
    """Equal for those that hold the same vehicles."""


def built_rankings(
    problem: Problem, passes: int, random: Generator
) -> Iterator[tuple[float, Ints]]:
    """One for each pass, with its estimated cost. None if no ranking honours the forced leads.

    The beam minimises a weighted sum of delays. Where the last arrival counts, long queues weigh
    more, and so do those that ended late in the pass before.
    """
    queues, weights = queues_of(problem.forced), problem.weights
    count, width = len(weights), min(max(_BREADTH // len(queues.fronts) ** 2, 1), _WIDEST)
    if problem.last_weight:
        weights = 1 + 2 * _queued(queues, np.ones(count))
    names, blur = random.integers(2**62, size=count), np.ones(count)
    for _ in range(passes):
        ranking = _built(queues, problem.gaps, weights * blur, names, width)
        if not len(ranking):
            return
        arrivals, cost = estimated_arrivals(problem, ranking)
        yield cost, ranking
        if problem.last_weight:
            lateness = (1 + arrivals[queues.rear]) / (1 + arrivals.max())
            weights = weights * lateness**_LATENESS_POWER
        blur = np.exp(_BLUR * random.standard_normal(count))[queues.rear]


@kernel
def queues_of(forced: Bools) -> Queues:
    count = len(forced)
    leaders, depth = np.zeros((count, count // 64 + 1), dtype=np.int64), np.zeros(count)
    for leader in range(count):
        for k in range(count):
            if forced[leader, k]:
                leaders[k, leader >> 6] |= 1 << (leader & 63)
                depth[k] += 1
    fronts, rears, behind, queues = np.full(count, -1), np.full(count, -1), np.full(count, -1), 0
    queue_of = np.empty(count, dtype=np.int64)
    for k in depth.argsort():
        own = queues
        for queue in range(queues):
            if forced[rears[queue], k] and (
                own == queues or depth[rears[queue]] > depth[rears[own]]
            ):
                own = queue
        if own == queues:
            fronts[own], queues = k, queues + 1
        else:
            behind[rears[own]] = k
        rears[own], queue_of[k] = k, own
    return Queues(fronts[:queues], behind, rears[queue_of], leaders)


@kernel
def _queued(queues: Queues, weights: Floats) -> Floats:
    """(N,) the weight of each vehicle and of all behind it."""
    queued = weights.copy()
    for k in range(len(weights)):
        other = queues.behind[k]
        while other >= 0:
            queued[k], other = queued[k] + weights[other], queues.behind[other]
    return queued


@kernel
def _built(queues: Queues, gaps: Seconds, weights: Floats, names: Ints, width: int) -> Ints:
    """With the least sum of delays times `weights` that is found. Empty at a forced cycle.

    `names` (N,) are random numbers.
    """
    count, queued = len(weights), _queued(queues, weights)
    now, then, kept = _nobody_yet(queues, width), _nobody_yet(queues, width), 1
    most = width * len(queues.fronts)
    outlooks, steps = np.empty(most), np.empty((most, 2), dtype=np.int64)
    trail = np.empty((count, width, 2), dtype=np.int64)
    for place in range(count):
        found = 0
        for old in range(kept):
            for k in now.fronts[old]:
                if k >= 0 and _may_come_next(queues, now, old, k):
                    outlooks[found] = _outlook(queues, gaps, weights, queued, now, old, k)
                    steps[found, 0], steps[found, 1], found = old, k, found + 1
        if not found:
            return np.empty(0, dtype=np.int64)
        kept = 0
        for step in outlooks[:found].argsort():
            old, k = steps[step, 0], steps[step, 1]
            key, is_known = now.keys[old] ^ names[k], False
            for other in range(kept):
                is_known |= then.keys[other] == key
            if not is_known:
                _extend(queues, gaps, weights, now, old, k, then, kept)
                then.keys[kept], trail[place, kept, 0], trail[place, kept, 1] = key, old, k
                kept += 1
            if kept == width:
                break
        now, then = then, now
    ranking, old = np.empty(count, dtype=np.int64), 0
    for place in range(count - 1, -1, -1):
        old, ranking[place] = trail[place, old, 0], trail[place, old, 1]
    return ranking


@kernel
def _nobody_yet(queues: Queues, width: int) -> _Beginnings:
    count, words = queues.leaders.shape
    fronts = np.empty((width, len(queues.fronts)), dtype=np.int64)
    for queue, front in enumerate(queues.fronts):
        fronts[0, queue] = front
    delays, placed = np.zeros((width, count), np.float32), np.zeros((width, words), np.int64)
    return _Beginnings(delays, placed, fronts, np.zeros(width), np.zeros(width, dtype=np.int64))


@kernel_inline
def _may_come_next(queues: Queues, now: _Beginnings, old: int, k: int) -> bool:
    missing = 0
    for word in range(now.placed.shape[1]):
        missing |= queues.leaders[k, word] & ~now.placed[old, word]
    return missing == 0


@kernel_inline
def _outlook(
    queues: Queues,
    gaps: Seconds,
    weights: Floats,
    queued: Floats,
    now: _Beginnings,
    old: int,
    k: int,
) -> float:
    """The cost if vehicle k comes next, and none of those that are left holds up another queue."""
    delay = now.delays[old, k]
    cost = now.costs[old] + weights[k] * delay
    for front in now.fronts[old]:
        other, shared = queues.behind[k] if front == k else front, 0.0
        for _ in range(_LOOK_AHEAD):
            if other < 0:
                break
            own = max(now.delays[old, other], delay + gaps[k, other], shared)
            cost, shared, other = cost + queued[other] * (own - shared), own, queues.behind[other]
    return float(cost)


@kernel_inline
def _extend(
    queues: Queues,
    gaps: Seconds,
    weights: Floats,
    now: _Beginnings,
    old: int,
    k: int,
    then: _Beginnings,
    new: int,
) -> None:
    delay = now.delays[old, k]
    then.costs[new] = now.costs[old] + weights[k] * delay
    for other in range(len(weights)):
        caused, known = delay + gaps[k, other], now.delays[old, other]
        then.delays[new, other] = caused if caused > known else known
    for word in range(now.placed.shape[1]):
        then.placed[new, word] = now.placed[old, word]
    then.placed[new, k >> 6] |= 1 << (k & 63)
    for queue, front in enumerate(now.fronts[old]):
        then.fronts[new, queue] = queues.behind[k] if front == k else front
