"""How often each algorithm finds a plan where one exists."""

from collections import Counter

import numpy as np
from tqdm import tqdm

from benchmarks.page import publish, table
from harness.plan_checks import grid_has_path, random_conflicts
from intersection_core.errors import NoPlanError
from intersection_planner import PlannerSettings
from intersection_planner.conflicts import Conflicts, find_conflicts
from intersection_planner.planning import checked_order, find_ordering
from intersection_scenarios.generate import random_junction

_PROBLEMS = 1000
_ALGORITHMS = ("refined", "incremental", "fcfs")


def main() -> None:
    junctions = Counter()
    for seed in tqdm(range(_PROBLEMS), leave=False, disable=None):
        junctions.update(_solvers(_junction(seed)))
    random, tangles, solvable = np.random.default_rng(0), Counter(), 0
    while solvable < _PROBLEMS:
        conflicts = random_conflicts(random, 4, 12, forced=0.4)
        if grid_has_path(conflicts):
            solvable += 1
            tangles.update(_solvers(conflicts))
    rows = [
        [f"{_PROBLEMS:,} {name}", *(f"{found[algorithm]:,}" for algorithm in _ALGORITHMS)]
        for name, found in (("queued junctions", junctions), ("tangles", tangles))
    ]
    publish("completeness", table(["Problems", *(f"`{name}`" for name in _ALGORITHMS)], rows))


def _junction(seed: int) -> Conflicts:
    scenario = random_junction(
        seed,
        8 + seed % 13,
        lanes=1 + seed % 2,
        mixed=seed % 3 == 0,
        at_goal="stop" if seed % 5 < 2 else "leave",
    )
    return find_conflicts(scenario.trips, scenario.planner)


def _solvers(conflicts: Conflicts) -> list[str]:
    """The algorithms whose plan passes the planner's own check."""
    solvers = []
    for algorithm in _ALGORITHMS:
        settings = PlannerSettings(algorithm=algorithm)
        try:
            checked_order(
                conflicts, find_ordering(conflicts, np.ones(len(conflicts.goal)), settings)
            )
        except NoPlanError:
            continue
        solvers.append(algorithm)
    return solvers
