"""Improve a deadlock-free passing order."""

import math
import time
from typing import NamedTuple

import numpy as np

from intersection_planner.ordering.branching import (
    MAKESPAN,
    SECOND_COST,
    TOTAL,
    Search,
    branch_and_bound,
    new_search,
)
from intersection_planner.ordering.labels import SECOND_DELAY, TAIL, Labels, blank_labels
from intersection_planner.ordering.neighbourhoods import MOST_FREE, reinsert
from intersection_planner.ordering.passing import PassingOrder
from intersection_planner.ordering.precedence import (
    Precedence,
    choices_of,
    order_from,
    precedence_graph,
)
from intersection_planner.ordering.timetable import Timetable

WORK_PER_ZONE = 6000
"""The usual work limit, for each open zone. A unit of work is a few nanoseconds."""

_NEAR_TIE = 0.008  # the share of the objective that may be given up for the second cost
_SECOND_SHARE = 0.25  # of the work and of the time
_WHOLE_SHARE = {MAKESPAN: 0.7, TOTAL: 0.2, SECOND_COST: 0.2}  # of the work, for all zones at once


class Effort(NamedTuple):
    """When to stop. Without `seconds`, the result depends on nothing but the input."""

    work: int | None = None
    """By default `WORK_PER_ZONE` for each open zone."""
    seconds: float = 0.0
    """If given, the search goes on for this long instead, or until nothing better exists."""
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

    work = WORK_PER_ZONE * len(choices) if effort.work is None else effort.work
    first_share = 1.0 if tie_break is None else 1 - _SECOND_SHARE
    deadline = began + first_share * effort.seconds
    _lower(graph, labels, search, int(first_share * work), deadline, effort.seed)
    if tie_break is not None:
        search.caps[aim] = search.costs[aim] * (1 + _NEAR_TIE)
        search, labels.used[SECOND_DELAY] = search._replace(aim=SECOND_COST), True
        if _assess(graph, labels, search):
            deadline = began + effort.seconds
            _lower(graph, labels, search, int(_SECOND_SHARE * work), deadline, effort.seed)
    return order_from(order.conflicts, search.best)


def _assess(graph: Precedence, labels: Labels, search: Search) -> bool:
    """Find the costs of the search's order. False if this graph cannot express that order."""
    search.costs[:] = math.inf
    branch_and_bound(graph, labels, search, np.arange(0), 2**40)
    return bool(search.costs[search.aim] < math.inf)


def _lower(
    graph: Precedence, labels: Labels, search: Search, work: int, deadline: float, seed: int
) -> None:
    """Search all zones at once, which settles a small problem, and then a few at a time."""
    zones = len(search.best)
    whole = int(_WHOLE_SHARE[search.aim] * work) if zones <= MOST_FREE else 0
    while True:
        if whole and branch_and_bound(graph, labels, search, np.arange(zones), whole):
            return
        reinsert(graph, labels, search, work - whole, seed % 2**32)
        if time.perf_counter() >= deadline:
            return
        seed += 1
