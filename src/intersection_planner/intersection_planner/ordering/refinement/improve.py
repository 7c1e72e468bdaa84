"""Improve a deadlock-free passing order."""

import math
import time
from itertools import count
from typing import NamedTuple

import numpy as np

from intersection_planner.ordering.passing import PassingOrder
from intersection_planner.ordering.precedence import (
    Precedence,
    choices_of,
    order_from,
    precedence_graph,
)
from intersection_planner.ordering.refinement.branching import (
    ANY,
    MAKESPAN,
    SECOND_COST,
    TOTAL,
    Search,
    branch_and_bound,
    new_search,
)
from intersection_planner.ordering.refinement.labels import SECOND_DELAY, TAIL, Labels, blank_labels
from intersection_planner.ordering.refinement.neighbourhoods import MOST_FREE, reinsert
from intersection_planner.ordering.timetable import Timetable

_USUAL_WORK = 120_000  # for each open zone; most searches end long before
# The share of the objective that may be given up for the second cost.
_NEAR_TIE = {MAKESPAN: 0.008, TOTAL: 0.004}
_FIRST_SHARE = 0.7  # of the work and of the time, where there is a second cost
_LONGEST_ROUND = 1_000_000  # work between two looks at the clock
_PROGRESS = 0.1  # of one vehicle's share of the cost; a round that gains less is idle


class _Tactic(NamedTuple):
    """Work for each open zone: in the search of all at once, and in a round of reinsertions."""

    whole: int
    round: int
    idle_rounds: int
    """So many in a row end the search."""
    gain_per_round: float = math.inf
    """One more is allowed for each such share of the cost that has been gained."""
    attempts: int = 1
    gain_for_attempts: float = 0.0
    """A first attempt that gains a smaller share of the cost is also the last."""


# Bounds on the makespan are tight, so that one search usually settles it. Those on a sum are not.
_TACTICS = {
    MAKESPAN: _Tactic(10_000, 2000, 3),
    TOTAL: _Tactic(200, 3000, 3, attempts=5),
    SECOND_COST: _Tactic(60, 600, 1, gain_per_round=0.05, attempts=3, gain_for_attempts=0.1),
}


class Effort(NamedTuple):
    """When to stop. Without `seconds`, the result depends on nothing but the input."""

    work: int | None = None
    """At most about so many steps, of some ten nanoseconds each."""
    seconds: float = 0.0
    """If given, the search goes on for this long instead, unless it knows that it is finished."""
    seed: int = 0


def refine(
    order: PassingOrder,
    objective: str,
    timetable: Timetable,
    tie_break: Timetable | None = None,
    effort: Effort | None = None,
) -> PassingOrder:
    """A deadlock-free order that honours `must_lead`, from one that does.

    The search first lowers the objective, makespan or delay, by `timetable`. Among the orders that
    nearly tie, it then lowers the trip times by `tie_break`.
    """
    effort, choices = effort or Effort(), choices_of(order)
    if not len(choices):
        return order
    began = time.perf_counter()
    aim = TOTAL if objective == "delay" else MAKESPAN
    timetables = [timetable] if tie_break is None else [timetable, tie_break]
    depth = min(len(choices), MOST_FREE)
    # The last arrival weighs as much as the mean one.
    last_weight = 0.0 if aim == TOTAL else float(len(timetable.arrival))
    for coarse in (True, False):
        graph = precedence_graph(order.conflicts, timetables, coarse=coarse)
        labels, search = blank_labels(graph, depth), new_search(choices, aim, depth, last_weight)
        labels.used[TAIL] = aim == MAKESPAN
        if _assess(graph, labels, search):
            break
    else:
        return order

    work = _USUAL_WORK * len(choices) if effort.work is None else effort.work
    share = 1.0 if tie_break is None else _FIRST_SHARE
    first = Effort(int(share * work), share * effort.seconds, effort.seed)
    search = _best_attempt(graph, labels, search, first, began)
    if tie_break is not None:
        search.caps[aim] = search.costs[aim] * (1 + _NEAR_TIE[aim])
        search, labels.used[SECOND_DELAY] = search._replace(aim=SECOND_COST), True
        if _assess(graph, labels, search):
            search = _best_attempt(graph, labels, search, effort._replace(work=work), began)
    return order_from(order.conflicts, search.best)


def _best_attempt(
    graph: Precedence, labels: Labels, start: Search, effort: Effort, began: float
) -> Search:
    """Sums have deep local optima, which a fresh start leaves sooner than more moves do."""
    best, aim, tactic = start, start.aim, _TACTICS[start.aim]
    for attempt in range(tactic.attempts if len(start.best) <= MOST_FREE else 1):
        search = start._replace(
            best=start.best.copy(), costs=start.costs.copy(), caps=start.caps.copy()
        )
        seeded = effort._replace(seed=effort.seed + (attempt << 20))
        if _lower(graph, labels, search, seeded, began):
            return search
        best = min(best, search, key=lambda found: float(found.costs[aim]))
        if best.costs[aim] > (1 - tactic.gain_for_attempts) * start.costs[aim]:
            break
    return best


def _assess(graph: Precedence, labels: Labels, search: Search) -> bool:
    """Find the costs of the search's order. False if this graph cannot express that order."""
    search.costs[:] = math.inf
    branch_and_bound(graph, labels, search, np.arange(0), 2**40, ANY)
    return bool(search.costs[search.aim] < math.inf)


def _lower(graph: Precedence, labels: Labels, search: Search, effort: Effort, began: float) -> bool:
    """Search all zones at once, and then a few at a time. True if nothing better exists."""
    zones, tactic, first_cost = len(search.best), _TACTICS[search.aim], search.costs[search.aim]

    def allowed(per_zone: int) -> int:
        if effort.seconds:
            in_time = time.perf_counter() < began + effort.seconds
            return min(per_zone * zones, _LONGEST_ROUND) if in_time else 0
        return min(per_zone * zones, (effort.work or 0) - int(labels.work[0]))

    if zones <= MOST_FREE and branch_and_bound(
        graph, labels, search, np.arange(zones), allowed(tactic.whole), ANY
    ):
        return True
    idle = 0
    for seed in count(effort.seed):
        work, before = allowed(tactic.round), search.costs[search.aim]
        # The search is the more patient, the more it has paid so far.
        patience = tactic.idle_rounds + (1 - before / first_cost) / tactic.gain_per_round
        if work <= 0 or (idle >= int(patience) and not effort.seconds):
            break
        reinsert(graph, labels, search, work, seed % 2**32)
        gain = 1 - search.costs[search.aim] / before
        idle = 0 if gain * len(graph.last_node) > _PROGRESS else idle + 1
    return False
