"""From conflicts to a path through configuration space, and with it the passing order."""

from intersection_core.arrays import Floats
from intersection_planner.conflicts import Conflicts
from intersection_planner.ordering.blocking import refuse_if_blocked
from intersection_planner.ordering.passing import PassingOrder
from intersection_planner.ordering.refined import refined
from intersection_planner.ordering.search import Ordering, best_decomposition
from intersection_planner.ordering.timetable import Timetable
from intersection_planner.settings import PlannerSettings

__all__ = ["Ordering", "PassingOrder", "find_ordering"]


def find_ordering(
    conflicts: Conflicts,
    speeds: Floats,
    settings: PlannerSettings,
    show_progress: bool = False,
    *,
    driven: Timetable | None = None,
) -> Ordering:
    """`speeds` (N,) are the top speeds that the objective counts with. Raises NoPlanError.

    `refined` chooses among nearly equal orders by `driven`, or else by their total delay.
    """
    if settings.algorithm == "refined":
        return refined(conflicts, speeds, settings, show_progress, driven)
    refuse_if_blocked(conflicts)
    if settings.algorithm in ("incremental", "pairwise"):
        return best_decomposition(conflicts, speeds, settings, show_progress)
    # The baselines build on this package, and the solver is slow to load.
    if settings.algorithm == "fcfs":
        from intersection_planner.baselines.fcfs import fcfs

        return fcfs(conflicts, speeds, settings.objective)
    from intersection_planner.baselines.exact import exact, job_shop

    return (exact if settings.algorithm == "exact" else job_shop)(conflicts, speeds, settings)
