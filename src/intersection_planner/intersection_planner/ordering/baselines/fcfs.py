"""First come, first served."""

import numpy as np

from intersection_core.arrays import Floats
from intersection_planner.conflicts import Conflicts
from intersection_planner.ordering.blocking import none_found
from intersection_planner.ordering.passing import Ordering
from intersection_planner.ordering.precedence import open_zones, order_from
from intersection_planner.ordering.ranking import forced_precedence, respectful_orders
from intersection_planner.ordering.timetable import top_speed_timetable
from intersection_planner.ordering.waypoints import path_for


def fcfs(conflicts: Conflicts, speeds: Floats, objective: str) -> Ordering:
    """Vehicles rank by when they would reach an open zone, but behind any forced leader."""
    is_open = open_zones(conflicts)
    rows = is_open[conflicts.zone]
    comes = np.zeros(len(speeds))
    comes[conflicts.pairs[rows]] = np.inf
    np.minimum.at(comes, conflicts.pairs[rows], top_speed_timetable(conflicts, speeds).enter[rows])
    by_time = comes.argsort(kind="stable")
    # A draw of zero takes the first vehicle that waits for nobody.
    before = np.ascontiguousarray(forced_precedence(conflicts)[np.ix_(by_time, by_time)])
    rank = by_time[respectful_orders(before, np.zeros((1, len(speeds))))[0]].argsort()
    first, second = rank[conflicts.pairs[conflicts.zone_rows[is_open]]].T
    order = order_from(conflicts, second < first)
    if not order.is_deadlock_free():
        raise none_found(conflicts, "by first come, first served")
    return Ordering(path_for(order, speeds, objective), 1)
