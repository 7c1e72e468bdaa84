"""From conflicts to a passing order. These modules serve the three ways of finding one."""

from intersection_planner.ordering.passing import Ordering, PassingOrder

__all__ = ["Ordering", "PassingOrder"]
