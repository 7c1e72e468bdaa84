"""`refined` against the proven optimum, in quality and in time."""

from dataclasses import replace
from importlib.util import find_spec
from typing import NamedTuple

import numpy as np
from tqdm import tqdm

from benchmarks.clock import timed
from benchmarks.page import publish, table
from intersection_core.arrays import Floats
from intersection_planner import PlannerSettings, plan_trips
from intersection_planner.ordering import Ordering
from intersection_planner.ordering.baselines.exact import Solver, exact
from intersection_planner.ordering.baselines.highs import solve_on_highs
from intersection_planner.planning import find_ordering
from intersection_planner.warm_up import warm_up
from intersection_scenarios.generate import random_junction

_JUNCTIONS = 30
_TIME_LIMIT = 45.0
_PROVEN = 2e-4  # the gap that the solvers' tolerances leave
_LONG_SEARCH = 1.0  # seconds
_HIGHS_ON_DELAY = 5.0  # seconds at most; it is far the slower there


class _Run(NamedTuple):
    cost: float
    seconds: float
    gap: float


def main(objectives: tuple[str, ...] = ("makespan", "delay")) -> None:
    if find_spec("ortools") is None:
        print("Skipped: this needs OR-Tools, which `make benchmark` installs.")
        return
    warm_up(PlannerSettings())
    for objective in objectives:
        compare(objective)


def compare(objective: str) -> None:
    from benchmarks.cp_sat import solve_on_cp_sat

    seeds = tqdm(range(_JUNCTIONS), desc=objective, leave=False, disable=None)
    junctions = [_runs(seed, objective, solve_on_cp_sat) for seed in seeds]
    runs = {name: np.array([junction[name] for junction in junctions]) for name in junctions[0]}
    best = np.min([run[:, 0] for run in runs.values()], axis=0)
    solvers = [runs["`exact` on CP-SAT"], runs["`exact` on HiGHS"]]
    proven = np.min([run[:, 2] for run in solvers], axis=0) < _PROVEN
    # A solver that gave up would have needed longer than the other.
    ended = [np.where(proven & (run[:, 2] >= _PROVEN), np.inf, run[:, 1]) for run in solvers]
    faster = np.where(proven, np.min(ended, axis=0), solvers[0][:, 1])
    header = ["Algorithm", f"Above the optimum, {proven.sum()} proven: mean", "worst"]
    header += [] if proven.all() else [f"Above the best known, all {len(best)}: mean", "worst"]
    rows = []
    for name, run in runs.items():
        above = 100 * (run[:, 0] / best - 1)
        parts = [above[proven]] if proven.all() else [above[proven], above]
        shares = [f"{f(part):.2f} %" for part in parts for f in (np.mean, np.max) if len(part)]
        proofs = (run[:, 2] < _PROVEN).sum() if "exact" in name else ""
        rows.append([name, *shares, proofs, f"{1e3 * run[:, 1].mean():,.1f} ms"])
    ratio = faster.sum() / runs["`refined`"][:, 1].sum()
    text = table([*header, "Proofs", "Mean time"], rows)
    least = "" if proven.all() else "at least "
    publish(
        objective,
        f"{text}\n\nThe faster solver takes {least}{ratio:.0f} times as long as `refined`.",
    )


def _runs(seed: int, objective: str, cp_sat: Solver) -> dict[str, _Run]:
    trips = random_junction(seed).trips
    settings = PlannerSettings(objective=objective, timing="relative", seed=seed)
    conflicts = plan_trips(trips, replace(settings, algorithm="fcfs")).order.conflicts
    speeds = np.array([trip.spec.max_speed for trip in trips])

    def order(chosen: PlannerSettings, solver: Solver | None) -> Ordering:
        fresh = replace(conflicts)  # so that nothing cached is carried from run to run
        if solver:
            return exact(fresh, speeds, chosen, solver)
        return find_ordering(fresh, speeds, chosen)

    def run(chosen: PlannerSettings, solver: Solver | None = None) -> _Run:
        ordering, seconds = timed(order, chosen, solver)
        gap = 1.0 if ordering.gap is None else ordering.gap
        return _Run(_cost(ordering.waypoints, speeds, objective), seconds, gap)

    runs = {
        "`fcfs`": run(replace(settings, algorithm="fcfs")),
        "`incremental`, 20 orders": run(replace(settings, algorithm="incremental")),
        "`refined`": run(settings),
    }
    if objective == "delay":
        long = replace(settings, time_budget=_LONG_SEARCH)
        runs[f"`refined` for {_LONG_SEARCH:g} s"] = run(long)
    first = runs["`exact` on CP-SAT"] = run(replace(settings, time_budget=_TIME_LIMIT), cp_sat)
    limit = _TIME_LIMIT if objective == "makespan" else min(first.seconds, _HIGHS_ON_DELAY)
    runs["`exact` on HiGHS"] = run(replace(settings, time_budget=limit), solve_on_highs)
    return runs


def _cost(waypoints: Floats, speeds: Floats, objective: str) -> float:
    """From the waypoints alone, so that every algorithm is judged alike."""
    times = np.concatenate([[0], np.cumsum((np.diff(waypoints, axis=0) / speeds).max(axis=1))])
    arrivals = times[(waypoints >= waypoints[-1] - 1e-6).argmax(axis=0)]
    return float(arrivals.sum() if objective == "delay" else times[-1])
