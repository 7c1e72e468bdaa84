"""Simulated annealing on a *ranking* of whole vehicles, in which the higher one leads everywhere.

Changing one zone at a time cannot swap two platoons in a long queue. A ranking can. Headways give
a quick estimate of each move, so that the model need drive only those that look worth it.
"""

import math
from typing import NamedTuple

import numpy as np

from intersection_core.arrays import Bools, Floats, Ints
from intersection_planner.compiled import kernel, kernel_inline
from intersection_planner.timing.abilities import Abilities
from intersection_planner.timing.bands import Bands
from intersection_planner.timing.driving import Runs
from intersection_planner.timing.earliest import settle
from intersection_planner.timing.headways import NEVER, Seconds

_FURTHEST_MOVE, _LONGEST_BLOCK = 24, 8  # in places
_DOUBT = 0.03  # of the cost: a move that seems so much worse than is bearable is still driven


class Problem(NamedTuple):
    """An order costs its arrivals times their `weights`, plus `last_weight` times the last."""

    forced: Bools
    """(N, N) whether the row's vehicle must rank above the column's."""
    gaps: Seconds
    """(N, N) the headways."""
    earliest: Floats
    """(N,) the arrivals of the runs from which they were read."""
    weights: Floats
    last_weight: float


class _Estimate(NamedTuple):
    """For each place of a ranking, what the vehicles before it cause and cost."""

    delays: Seconds
    totals: Floats
    lasts: Floats


@kernel
def nearest_ranking(forced: Bools, leads: Bools) -> Ints:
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


@kernel_inline
def cost_of(problem: Problem, runs: Runs) -> float:
    total = last = 0.0
    for k in range(len(runs.row)):
        arrival = runs.arrival[runs.row[k]]
        total += problem.weights[k] * (arrival if arrival < np.inf else 100 * NEVER)
        last = max(last, arrival if arrival < np.inf else 0.0)
    return total + problem.last_weight * last


def estimated_arrivals(problem: Problem, ranking: Ints) -> tuple[Floats, float]:
    """(N,) by the headways alone, and their cost."""
    estimate, arrivals = _estimate(problem, ranking), problem.earliest.copy()
    arrivals[ranking] += estimate.delays[np.arange(len(ranking)), ranking]
    return arrivals, float(estimate.totals[-1] + problem.last_weight * estimate.lasts[-1])


@kernel
def annealed(problem: Problem, ranking: Ints, moves: int, heat: float, seed: int) -> Ints:
    """The best ranking found, by the estimate alone. A first move may well cost `heat`."""
    np.random.seed(seed)  # noqa: NPY002 (a kernel has a generator of its own)
    count, ranking, estimate = len(ranking), ranking.copy(), _estimate(problem, ranking)
    best, trial, moved = ranking.copy(), ranking.copy(), ranking.copy()
    cost = least = _estimated(problem, estimate)
    for move in range(moves):
        first = _propose(problem, ranking, trial, moved)
        bearable = cost + _tolerance(heat, move / moves)
        if first < count and _seems_to_cost_less(problem, trial, first, estimate, bearable):
            ranking, trial = trial, ranking
            _tabulate(problem, ranking, first, estimate)
            cost = _estimated(problem, estimate)
            if cost < least - 1e-3:
                best[:], least = ranking, cost
    return best


@kernel
def annealed_as_driven(
    problem: Problem,
    able: Abilities,
    bands: Bands,
    runs: Runs,
    ranking: Ints,
    work: int,
    heat: float,
    seed: int,
) -> tuple[Ints, float]:
    """The best ranking found within so many steps of the model, and its cost there."""
    np.random.seed(seed)  # noqa: NPY002
    count, ranking, estimate = len(ranking), ranking.copy(), _estimate(problem, ranking)
    best, trial, moved, places = ranking.copy(), ranking.copy(), ranking.copy(), ranking.copy()
    stale, kept = np.ones(count, dtype=np.bool_), runs.row.copy()
    chosen = np.zeros(bands.option.max() + 1 if len(bands.option) else 0, dtype=np.bool_)
    _choose(bands, ranking, 0, count, places, chosen, stale)
    runs.row[:] = -1
    settle(able, bands, chosen, runs, ranking, stale, 1)
    cost = least = cost_of(problem, runs)
    began = runs.work[0]
    while runs.work[0] < began + work:
        runs.work[0] += count
        first, end = _propose(problem, ranking, trial, moved), count
        tolerance = _tolerance(heat, min((runs.work[0] - began) / work, 1.0))
        likely = _estimated(problem, estimate) + tolerance + _DOUBT * min(cost, NEVER * count)
        if first == count or not _seems_to_cost_less(problem, trial, first, estimate, likely):
            continue
        while trial[end - 1] == ranking[end - 1]:
            end -= 1
        kept[:] = runs.row
        if _choose(bands, trial, first, end, places, chosen, stale):
            settle(able, bands, chosen, runs, trial[first:], stale, 1)
        if cost_of(problem, runs) > cost + tolerance:
            _choose(bands, ranking, first, end, places, chosen, stale)
            runs.row[:], stale[:] = kept, False
            continue
        ranking, trial, cost = trial, ranking, cost_of(problem, runs)
        _tabulate(problem, ranking, first, estimate)
        if cost < least - 1e-3:
            best[:], least = ranking, cost
    return best, least


@kernel_inline
def _tolerance(heat: float, spent: float) -> float:
    return -heat * (1 - spent) ** 2 * math.log(1 - np.random.random())  # noqa: NPY002


@kernel_inline
def _choose(
    bands: Bands, ranking: Ints, first: int, end: int, places: Ints, chosen: Bools, stale: Bools
) -> bool:
    """Take the leads from a ranking that has changed between two places. True if any differs."""
    for place in range(first, end):
        places[ranking[place]] = place
    differs = False
    for k in ranking[first:end]:
        for band in range(bands.rows[k], bands.rows[k + 1]):
            follows = places[bands.leader[band]] < places[k]
            if chosen[bands.option[band]] != follows:
                chosen[bands.option[band]], stale[k], differs = follows, True, True
    return differs


@kernel_inline
def _propose(problem: Problem, ranking: Ints, trial: Ints, moved: Ints) -> int:
    draw = np.random.random
    origin, block = int(draw() * len(ranking)), 1 + int(draw() ** 2 * _LONGEST_BLOCK)
    distance, way = 1 + int(draw() ** 2 * _FURTHEST_MOVE), 1 if draw() < 0.5 else -1
    return _shift(ranking, problem.forced, origin, block, distance, way, trial, moved)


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


@kernel
def _estimate(problem: Problem, ranking: Ints) -> _Estimate:
    """The last two rows of its delays are scratch."""
    count = len(ranking)
    delays = np.zeros((count + 3, count), dtype=np.float32)
    estimate = _Estimate(delays, np.zeros(count + 1), np.zeros(count + 1))
    _tabulate(problem, ranking, 0, estimate)
    return estimate


@kernel_inline
def _estimated(problem: Problem, estimate: _Estimate) -> float:
    return float(estimate.totals[-1] + problem.last_weight * estimate.lasts[-1])


@kernel_inline
def _seems_to_cost_less(
    problem: Problem, ranking: Ints, first: int, estimate: _Estimate, bearable: float
) -> bool:
    count, row, delays = len(ranking), first, estimate.delays
    total, last = estimate.totals[first], estimate.lasts[first]
    for place in range(first, count):
        vehicle = ranking[place]
        delay = delays[row, vehicle]
        total += problem.weights[vehicle] * delay
        last = max(last, problem.earliest[vehicle] + delay)
        if total + problem.last_weight * last > bearable:
            return False
        # In place, this would compile to masked stores, which are very slow on some processors.
        scratch = count + 1 + place % 2
        _hand_on(problem.gaps, vehicle, delays, row, scratch)
        row = scratch
    return True


@kernel_inline
def _tabulate(problem: Problem, ranking: Ints, first: int, estimate: _Estimate) -> None:
    for place in range(first, len(ranking)):
        vehicle = ranking[place]
        delay = estimate.delays[place, vehicle]
        estimate.totals[place + 1] = estimate.totals[place] + problem.weights[vehicle] * delay
        estimate.lasts[place + 1] = max(estimate.lasts[place], problem.earliest[vehicle] + delay)
        _hand_on(problem.gaps, vehicle, estimate.delays, place, place + 1)


@kernel_inline
def _hand_on(gaps: Seconds, vehicle: int, delays: Seconds, before: int, after: int) -> None:
    """Fill a row of `delays` from the row before the vehicle was placed."""
    delay = delays[before, vehicle]
    for k in range(len(gaps)):
        caused, known = delay + gaps[vehicle, k], delays[before, k]
        delays[after, k] = caused if caused > known else known
