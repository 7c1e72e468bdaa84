"""The search that decides whether any plan exists."""

import numpy as np

from intersection_core.arrays import Bools, Ints
from intersection_planner.conflicts import Conflicts
from intersection_planner.ordering.blocking import (
    none_exists,
    none_found,
    refuse_if_blocked,
    tangles,
)
from intersection_planner.ordering.passing import PassingOrder
from intersection_planner.ordering.precedence import open_zones, order_from, precedence_graph
from intersection_planner.ordering.ranking import forced_precedence
from intersection_planner.ordering.refinement.branching import (
    ANY,
    MAKESPAN,
    branch_and_bound,
    new_search,
)
from intersection_planner.ordering.refinement.labels import TAIL, blank_labels
from intersection_planner.ordering.timetable import top_speed_timetable

_FIRST_WORK = 100_000
_MOST_WORK = 2**31  # some tens of seconds in all; the question is NP-complete


def any_order(conflicts: Conflicts) -> PassingOrder:
    """Some deadlock-free order. Raises NoPlanError, which says whether it is proven.

    Each tangle is searched alone. Then tangles and single vehicles go one after another.
    """
    refuse_if_blocked(conflicts)
    before = forced_precedence(conflicts) | np.eye(len(conflicts.start), dtype=bool)
    for vehicle in range(len(before)):
        before |= before[:, vehicle, None] & before[vehicle]
    # Whoever must follow another has more vehicles before it. A tangle's members get one rank.
    rank = before.sum(axis=0) * len(before) + (before & before.T).argmax(axis=0)
    pairs = conflicts.zones.pairs[open_zones(conflicts)]
    choices = rank[pairs[:, 1]] < rank[pairs[:, 0]]
    for group in tangles(conflicts):
        found = _untangle(conflicts, group)
        if found is None:
            raise none_exists(conflicts, _culprits(conflicts, group))
        choices[np.isin(pairs, group).all(axis=1)] = found
    return order_from(conflicts, choices)


def _untangle(conflicts: Conflicts, group: Ints) -> Bools | None:
    """Choices for the open zones within a group, or None if every choice deadlocks."""
    among = conflicts.only(np.logical_and(*np.isin(conflicts.zones.pairs, group).T))
    graph = precedence_graph(among, [top_speed_timetable(among, np.ones(len(among.start)))])
    zones = len(graph.pairs)
    labels = blank_labels(graph, zones)
    labels.used[TAIL] = True
    search = new_search(np.zeros(zones, dtype=bool), MAKESPAN, zones)
    work = _FIRST_WORK
    while work <= _MOST_WORK:
        # Each new start takes the zones that deadlocked most so far first.
        exhausted = branch_and_bound(graph, labels, search, np.arange(zones), work, ANY)
        if search.costs[MAKESPAN] < np.inf:
            return search.best
        if exhausted:
            return None
        work *= 2
    raise none_found(conflicts, "within the limit of the complete search")


def _culprits(conflicts: Conflicts, group: Ints) -> Ints:
    """A part of the group that has no plan either, and has one without any one member."""
    for vehicle in group.tolist():
        others = group[group != vehicle]
        if _untangle(conflicts, others) is None:
            group = others
    return group
