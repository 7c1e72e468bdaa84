"""First come, first served."""

import numpy as np

from intersection_core.arrays import Floats
from intersection_planner.conflicts import Conflicts
from intersection_planner.ordering.blocking import none_found
from intersection_planner.ordering.passing import Ordering
from intersection_planner.ordering.precedence import open_zones, order_from
from intersection_planner.ordering.ranking import forced_precedence, respectful_orders
from intersection_planner.ordering.waypoints import path_for


def fcfs(conflicts: Conflicts, speeds: Floats, objective: str) -> Ordering:
    """Vehicles rank by when they would reach an open zone, but behind any forced leader."""
    is_open = open_zones(conflicts)
    pairs, comes = conflicts.zones.pairs[is_open], np.zeros(len(speeds))
    comes[pairs] = np.inf
    way = conflicts.zones.enter[is_open] - conflicts.start[pairs]
    np.minimum.at(comes, pairs, way / speeds[pairs])
    by_time = comes.argsort(kind="stable")
    # A draw of zero takes the first vehicle that waits for nobody.
    before = np.ascontiguousarray(forced_precedence(conflicts)[np.ix_(by_time, by_time)])
    rank = by_time[respectful_orders(before, np.zeros((1, len(speeds))))[0]].argsort()
    first, second = rank[pairs].T
    order = order_from(conflicts, second < first)
    if not order.is_deadlock_free():
        raise none_found(conflicts, "by first come, first served")
    return Ordering(path_for(order, speeds, objective), 1)
