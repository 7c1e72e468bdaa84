"""From trips to the zones that a plan must pass on one side or the other."""

from intersection_planner.conflicts.finding import CROWD, find_conflicts
from intersection_planner.conflicts.rectangles import Conflicts

__all__ = ["CROWD", "Conflicts", "find_conflicts"]
