"""Rank whole vehicles for least total delay, by simulated annealing.

Changing one zone at a time cannot swap two platoons in a long queue. A ranking can, and with one
delay for each vehicle it is quick to score.
"""

import math

import numpy as np
from numpy.typing import NDArray

from intersection_core.arrays import Bools, Ints
from intersection_planner.compiled import kernel, kernel_inline
from intersection_planner.ordering.passing import PassingOrder
from intersection_planner.ordering.timetable import Timetable

Seconds = NDArray[np.float32]

_MOVES_PER_VEHICLE = 100
_HEAT = 8.0  # seconds of total delay that a first move may well add
_FURTHEST_MOVE, _LONGEST_BLOCK = 24, 8  # in places


def sequenced(order: PassingOrder, timetable: Timetable, seed: int) -> PassingOrder | None:
    """The search starts near `order`. None if no ranking honours `must_lead`."""
    conflicts, count = order.conflicts, len(timetable.arrival)
    rows = conflicts.zone_rows
    if not len(rows):
        return None
    pairs = conflicts.pairs[rows]
    # If i goes before j, j's delay is at least i's plus gaps[i, j].
    gaps = np.full((count, count), -np.inf, dtype=np.float32)
    by_zone = np.maximum.reduceat(timetable.exit - timetable.enter[:, ::-1], rows)
    np.maximum.at(gaps, (pairs, pairs[:, ::-1]), by_zone.astype(np.float32))
    forced, leads = np.zeros((2, count, count), dtype=bool)
    for table, marked in ((forced, conflicts.must_lead), (leads, order.leads[rows])):
        table[pairs[marked], pairs[:, ::-1][marked]] = True
    ranking = _nearest_ranking(forced, leads)
    if len(ranking) < count:
        return None
    places = _annealed(ranking, gaps, forced, seed % 2**32).argsort()[conflicts.pairs]
    return PassingOrder(conflicts, places < places[:, ::-1])


@kernel
def _nearest_ranking(forced: Bools, leads: Bools) -> Ints:
    """Next is always whoever has the fewest leaders left. It ends early at a forced cycle."""
    count = len(forced)
    ranking, placed = np.empty(count, dtype=np.int64), np.zeros(count, dtype=np.bool_)
    leaders = np.zeros(count, dtype=np.int64)
    for i in range(count):
        for j in range(count):
            leaders[j] += count * forced[i, j] + leads[i, j]
    for place in range(count):
        best = -1
        for k in range(count):
            if not placed[k] and (best < 0 or leaders[k] < leaders[best]):
                best = k
        if leaders[best] >= count:
            return ranking[:place]
        ranking[place], placed[best] = best, True
        for j in range(count):
            leaders[j] -= count * forced[best, j] + leads[best, j]
    return ranking


@kernel
def _annealed(ranking: Ints, gaps: Seconds, forced: Bools, seed: int) -> Ints:
    np.random.seed(seed)  # noqa: NPY002 (a kernel has a generator of its own)
    count, moves = len(ranking), _MOVES_PER_VEHICLE * len(ranking)
    # For each place: the delays that those before it cause, and the sum of their own.
    delays, totals = np.zeros((count + 1, count), np.float32), np.zeros(count + 1)
    _tabulate(ranking, gaps, 0, delays, totals)
    best, least = ranking.copy(), totals[count]
    trial, moved, scratch = ranking.copy(), np.zeros(count, np.int64), delays[0].copy()
    for move in range(moves):
        draw = np.random.random
        origin, block = int(draw() * count), 1 + int(draw() ** 2 * _LONGEST_BLOCK)
        distance, way = 1 + int(draw() ** 2 * _FURTHEST_MOVE), 1 if draw() < 0.5 else -1
        first = _shift(ranking, forced, origin, block, distance, way, trial, moved)
        bearable = totals[count] - _HEAT * (1 - move / moves) ** 2 * math.log(1 - draw())
        if first < count and _costs_less(trial, gaps, first, delays, totals, scratch, bearable):
            ranking, trial = trial, ranking
            _tabulate(ranking, gaps, first, delays, totals)
            if totals[count] < least - 1e-3:
                best, least = ranking.copy(), totals[count]
    return best


@kernel_inline
def _shift(
    ranking: Ints,
    forced: Bools,
    origin: int,
    block: int,
    distance: int,
    way: int,
    trial: Ints,
    moved: Ints,
) -> int:
    """Move a block later (`way` 1) or earlier (-1), with all whom it cannot pass.

    The result goes into `trial`. Returns the first place that differs.
    """
    count = len(ranking)
    for place in range(count):
        trial[place] = ranking[place]
    taken, free = 0, origin
    for step in range(min(block + distance, count - origin if way > 0 else origin + 1)):
        vehicle = ranking[origin + way * step]
        goes = step < block
        for k in range(taken):
            goes = goes or (forced[moved[k], vehicle] if way > 0 else forced[vehicle, moved[k]])
        if goes:
            moved[taken], taken = vehicle, taken + 1
        else:
            trial[free], free = vehicle, free + way
    for k in range(taken):
        trial[free + way * k] = moved[k]
    for place in range(count):
        if trial[place] != ranking[place]:
            return place
    return count


@kernel_inline
def _costs_less(
    ranking: Ints,
    gaps: Seconds,
    first: int,
    delays: Seconds,
    totals: NDArray[np.float64],
    scratch: Seconds,
    bearable: float,
) -> bool:
    total = totals[first]
    for k in range(len(ranking)):
        scratch[k] = delays[first, k]
    for place in range(first, len(ranking)):
        vehicle = ranking[place]
        delay = scratch[vehicle]
        total += delay
        if total > bearable:
            return False
        for k in range(len(ranking)):
            caused = delay + gaps[vehicle, k]
            scratch[k] = caused if caused > scratch[k] else scratch[k]
    return True


@kernel_inline
def _tabulate(
    ranking: Ints, gaps: Seconds, first: int, delays: Seconds, totals: NDArray[np.float64]
) -> None:
    for place in range(first, len(ranking)):
        vehicle = ranking[place]
        delay = delays[place, vehicle]
        totals[place + 1] = totals[place] + delay
        for k in range(len(ranking)):
            caused = delay + gaps[vehicle, k]
            delays[place + 1, k] = caused if caused > delays[place, k] else delays[place, k]
