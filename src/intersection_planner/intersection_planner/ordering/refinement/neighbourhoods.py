"""Large-neighbourhood search: take some vehicles out of the order, and reinsert them at best."""

import random

import numpy as np

from intersection_core.arrays import Bools, Ints
from intersection_planner.compiled import kernel, kernel_inline
from intersection_planner.ordering.precedence import Precedence
from intersection_planner.ordering.refinement.branching import (
    ANY,
    LEAST_GAIN,
    Search,
    branch_and_bound,
)
from intersection_planner.ordering.refinement.labels import Labels

MOST_FREE = 200
"""Zones in one neighbourhood."""

_FIRST_SIZE = 16.0
_GROWTH, _SHRINKAGE = 1.1, 1.3
_WORK_PER_ARC = 40
_RELATED = 0.7  # the chance that the next vehicle shares a zone with one that is already out
_KICKED = 0.4  # the share of moves that may make the order worse
_KICK_LOSS = 0.2  # of one vehicle's share of the best cost
_TIE = 1e-9


@kernel
def reinsert(graph: Precedence, labels: Labels, search: Search, work: int, seed: int) -> None:
    """Lower the search's aim until `work` is spent."""
    random.seed(seed)
    zones, stop = len(search.best), labels.work[0] + work
    free = np.empty(min(zones, MOST_FREE), dtype=np.int64)
    out = np.empty(len(graph.last_node), dtype=np.bool_)
    size, aim = _FIRST_SIZE, search.aim
    record, record_cost = search.best.copy(), search.costs[aim]
    while labels.work[0] < stop:
        count = _take_out(graph.pairs, min(int(size), len(free)), out, free)
        labels.work[0] += zones
        # An order that is only as good is taken too, so that the search crosses plateaus.
        first, search.caps[aim] = ANY, search.costs[aim] + _TIE
        if random.random() < _KICKED:
            # Reverse one zone even at a small loss, to get out of a local optimum.
            zone = free[int(random.random() * count)]
            first = 2 * zone + (not search.best[zone])
            search.caps[aim] = record_cost * (1 + _KICK_LOSS / len(out))
        allowed = _WORK_PER_ARC * len(graph.option)
        if branch_and_bound(graph, labels, search, free[:count], allowed, first):
            size = min(size * _GROWTH, len(free))
        else:
            size = max(size / _SHRINKAGE, 1.0)
        if search.costs[aim] <= record_cost:
            record, record_cost = search.best.copy(), search.costs[aim]
    for zone in range(zones):
        search.best[zone] = record[zone]
    search.costs[aim], search.caps[aim] = record_cost, record_cost - LEAST_GAIN


@kernel_inline
def _take_out(pairs: Ints, size: int, out: Bools, free: Ints) -> int:
    """Put all the zones of some random vehicles into `free`, at least `size`. Returns how many."""
    for vehicle in range(len(out)):
        out[vehicle] = False
    count = 0
    while count < size:
        if count and random.random() < _RELATED:
            through = free[int(random.random() * count)]
        else:
            through = int(random.random() * len(pairs))
        vehicle = pairs[through, int(random.random() * 2)]
        for zone in range(len(pairs)):
            first, second = pairs[zone, 0], pairs[zone, 1]
            is_new = (first == vehicle or second == vehicle) and not (out[first] or out[second])
            if is_new and count < len(free):
                free[count] = zone
                count += 1
        out[vehicle] = True
    return count
