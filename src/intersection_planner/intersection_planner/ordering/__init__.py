"""From conflicts to a path through configuration space, and with it the passing order."""

from intersection_core.arrays import Floats
from intersection_planner.conflicts import Conflicts
from intersection_planner.ordering.blocking import refuse_if_blocked
from intersection_planner.ordering.passing import PassingOrder
from intersection_planner.ordering.search import Ordering, best_decomposition
from intersection_planner.settings import PlannerSettings

__all__ = ["Ordering", "PassingOrder", "find_ordering"]


def find_ordering(
    conflicts: Conflicts, speeds: Floats, settings: PlannerSettings, show_progress: bool = False
) -> Ordering:
    """`speeds` (N,) are the top speeds that the objective counts with. Raises NoPlanError."""
    refuse_if_blocked(conflicts)
    return best_decomposition(conflicts, speeds, settings, show_progress)
