"""Branch and bound over the options of some open zones, while the others stay as they are."""

from typing import NamedTuple

import numpy as np

from intersection_core.arrays import Bools, Floats, Ints
from intersection_planner.compiled import kernel, kernel_inline
from intersection_planner.ordering.precedence import Precedence
from intersection_planner.ordering.refinement.labels import (
    DELAY,
    NEGLIGIBLE,
    SECOND_DELAY,
    TAIL,
    Labels,
    choose,
    relabel,
)

# The costs of an order: the last arrival and the sum of all arrivals, by the first timetable;
# and by the last timetable, the sum with the last arrival counted `last_weight` more times.
MAKESPAN, TOTAL, SECOND_COST = range(3)

_WORSE = 0.5  # how much the worse option counts when the tightest zone is chosen
LEAST_GAIN = 1e-4  # seconds
_DEAD_END_WEIGHT = 10.0  # seconds
ANY, _DEAD_END, _SOLVED = -1, -2, -3


class Search(NamedTuple):
    best: Bools
    """(Z,) whether the second vehicle leads, in the best order so far."""
    costs: Floats
    """(3,) of that order."""
    caps: Floats
    """(3,) an order counts only if each cost is below its cap."""
    aim: int
    """The cost whose cap falls with each order found."""
    last_weight: float
    dead_ends: Floats
    """(Z,) how often each zone deadlocked before any order was known. These are decided first."""
    bounds: Floats
    """(3,) the costs with only the options chosen so far."""
    trail: Ints
    """The options chosen, oldest first; entry 0 counts them."""
    forks: Ints
    """(depth, 2) the trail's length at each fork, and the option still to be tried there."""


def new_search(best: Bools, aim: int, depth: int, last_weight: float = 0.0) -> Search:
    return Search(
        best=best.copy(),
        costs=np.full(3, np.inf),
        caps=np.full(3, np.inf),
        aim=aim,
        last_weight=last_weight,
        dead_ends=np.zeros(len(best)),
        bounds=np.zeros(3),
        trail=np.zeros(len(best) + 1, dtype=np.int64),
        forks=np.empty((depth, 2), dtype=np.int64),
    )


@kernel
def branch_and_bound(
    graph: Precedence, labels: Labels, search: Search, free: Ints, work: int, first: int
) -> bool:
    """Try other options in the `free` zones. True if none is left untried within `work`.

    Every order tried has the option `first`, unless that is `ANY`.
    """
    for zone in range(len(search.best)):
        labels.chosen[2 * zone] = not search.best[zone]
        labels.chosen[2 * zone + 1] = search.best[zone]
    for zone in free:
        labels.chosen[2 * zone] = labels.chosen[2 * zone + 1] = False
    search.trail[0] = 0
    level = int(search.trail[0])
    if not relabel(graph, labels):
        return True
    stop = labels.work[0] + work
    option = first
    while labels.work[0] < stop:
        alive = option == ANY or _decide(graph, labels, search, level, option)
        option = _next_option(graph, labels, search, free, level) if alive else _DEAD_END
        if option == _SOLVED:
            _keep(graph, labels, search, free, level)
        if option >= 0:
            search.forks[level, 0], search.forks[level, 1] = search.trail[0], option ^ 1
            level += 1
            for layer in range(3):
                if labels.used[layer]:
                    here, above = labels.values[level, layer], labels.values[level - 1, layer]
                    for node in range(len(here)):
                        here[node] = above[node]
            labels.work[0] += len(graph.owner) // 8
        elif level == 0:
            return True
        else:
            level -= 1
            while search.trail[0] > search.forks[level, 0]:
                labels.chosen[search.trail[search.trail[0]]] = False
                search.trail[0] -= 1
            option = search.forks[level, 1]
    return False


@kernel_inline
def _next_option(graph: Precedence, labels: Labels, search: Search, free: Ints, level: int) -> int:
    """Take every option that the caps force, then name the better one of the tightest zone."""
    while True:
        if not _within_caps(graph, labels, search, level):
            return _DEAD_END
        forced, option, tightest = False, _SOLVED, -np.inf
        labels.work[0] += len(free) // 4
        for zone in free:
            if labels.chosen[2 * zone] or labels.chosen[2 * zone + 1]:
                continue
            labels.work[0] += 2 + graph.arcs[2 * zone + 2] - graph.arcs[2 * zone]
            first_push, first = _appraise(graph, labels, search, level, 2 * zone)
            second_push, second = _appraise(graph, labels, search, level, 2 * zone + 1)
            better = 2 * zone + (second < first)
            if max(first, second) == np.inf:
                if min(first, second) == np.inf or not _decide(
                    graph, labels, search, level, better
                ):
                    return _DEAD_END
                forced = True
            elif min(first_push, second_push) > NEGLIGIBLE:
                tightness = min(first, second) + _WORSE * max(first, second)
                tightness += search.dead_ends[zone]
                if tightness > tightest:
                    option, tightest = better, tightness
        if not forced:
            return option


@kernel_inline
def _appraise(
    graph: Precedence, labels: Labels, search: Search, level: int, option: int
) -> tuple[float, float]:
    """How long an option holds up its follower, and its cost; infinite if it breaks a cap."""
    values = labels.values[level]
    last = graph.last_node[graph.pairs[option >> 1, 1 - (option & 1)]]
    push = second_push = makespan = delay = second_delay = -np.inf
    for arc in range(graph.arcs[option], graph.arcs[option + 1]):
        source, target = graph.source[arc], graph.target[arc]
        pushed = values[DELAY, source] + graph.weight[0, arc]
        push, delay = max(push, pushed - values[DELAY, target]), max(delay, pushed)
        if labels.used[TAIL]:
            makespan = max(makespan, pushed + values[TAIL, target])
        if labels.used[SECOND_DELAY]:
            pushed = values[SECOND_DELAY, source] + graph.weight[-1, arc]
            second_push = max(second_push, pushed - values[SECOND_DELAY, target])
            second_delay = max(second_delay, pushed)
    if (
        makespan >= search.caps[MAKESPAN]
        or search.bounds[TOTAL] + delay - values[DELAY, last] >= search.caps[TOTAL]
        or (
            labels.used[SECOND_DELAY]
            and search.bounds[SECOND_COST] + second_delay - values[SECOND_DELAY, last]
            >= search.caps[SECOND_COST]
        )
    ):
        return np.inf, np.inf
    cost = makespan if search.aim == MAKESPAN else push if search.aim == TOTAL else second_push
    return max(push, second_push), cost


@kernel_inline
def _decide(graph: Precedence, labels: Labels, search: Search, level: int, option: int) -> bool:
    search.trail[0] += 1
    search.trail[search.trail[0]] = option
    if choose(graph, labels, level, option):
        return True
    if search.costs[search.aim] == np.inf:
        search.dead_ends[option >> 1] += _DEAD_END_WEIGHT
    return False


@kernel_inline
def _within_caps(graph: Precedence, labels: Labels, search: Search, level: int) -> bool:
    makespan = total = second_last = second_total = 0.0
    for vehicle, node in enumerate(graph.last_node):
        arrival = graph.arrival[0, vehicle] + labels.values[level, DELAY, node]
        makespan, total = max(makespan, arrival), total + arrival
        if labels.used[SECOND_DELAY]:
            arrival = graph.arrival[-1, vehicle] + labels.values[level, SECOND_DELAY, node]
            second_last, second_total = max(second_last, arrival), second_total + arrival
    labels.work[0] += len(graph.last_node) // 2
    bounds, caps = search.bounds, search.caps
    bounds[MAKESPAN], bounds[TOTAL] = makespan, total
    bounds[SECOND_COST] = second_total + search.last_weight * second_last
    return bool(bounds[0] < caps[0] and bounds[1] < caps[1] and bounds[2] < caps[2])


@kernel_inline
def _keep(graph: Precedence, labels: Labels, search: Search, free: Ints, level: int) -> None:
    """Every zone still undecided has an option that holds up nobody."""
    for zone in free:
        if labels.chosen[2 * zone] or labels.chosen[2 * zone + 1]:
            search.best[zone] = labels.chosen[2 * zone + 1]
        else:
            search.best[zone] = _appraise(graph, labels, search, level, 2 * zone)[0] > NEGLIGIBLE
    for cost in range(3):
        search.costs[cost] = search.bounds[cost]
    search.caps[search.aim] = search.costs[search.aim] - LEAST_GAIN
