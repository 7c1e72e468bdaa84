"""Measurements that `release` runs under both versions, so they use only what both have.

Run as a script with a function's name and its arguments. It prints the result as JSON.
"""

import gc
import json
import sys
import time
from pathlib import Path
from statistics import median

from intersection_planner import Coordinator, plan_trips
from intersection_planner.warm_up import warm_up
from scenario_sim.closed_loop import ClosedLoop
from scenario_sim.scenario import load_scenario


def plan(file: str) -> dict[str, float]:
    """The solution's two times are wall times, and are scaled to processor time."""
    scenario = load_scenario(file)
    warm_up(scenario.planner)
    wall, spent = time.perf_counter(), time.process_time()
    solution = plan_trips(scenario.trips, scenario.planner, scenario.speeds)
    wall, spent = time.perf_counter() - wall, time.process_time() - spent
    counted = (solution.runtime_s + solution.conflict_runtime_s) * spent / wall
    # Not from getrusage, which counts the parent's memory before the fork too.
    peak = int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) / 1024
    return {"counted": counted, "whole": spent, "megabytes": peak}


def tracker_step() -> float:
    """Over acados's own time, by medians."""
    from benchmarks.tracker import record, replay

    loop, inputs = record()
    times = [
        (t, solver.own_time) for _ in range(10) for t, solver in replay(loop, inputs, "acados")
    ]
    steps, own = zip(*times, strict=True)
    return median(steps) / median(own)


class _TimedCoordinator(Coordinator):
    seconds = 0.0

    def step(self):
        began = time.process_time()
        clearances = super().step()
        self.seconds = time.process_time() - began
        return clearances


def planner_steps(file: str, crowd: str, count: str) -> list[tuple[int, float]]:
    """The vehicles on the road and the seconds, for the first steps with at least such a crowd."""
    scenario = load_scenario(file)
    warm_up(scenario.planner)
    # As `intersection run` does. Else the planner pays for sweeps of the simulator's objects.
    gc.set_threshold(200_000)
    coordinator = _TimedCoordinator(scenario.planner)
    loop, steps = ClosedLoop(scenario, coordinator=coordinator), []
    while len(steps) < int(count) and not loop.run.finished:
        loop.step()
        if (on_road := int(loop.run.world.on_road.sum())) >= int(crowd):
            steps.append((on_road, coordinator.seconds))
    return steps


if __name__ == "__main__":
    print(json.dumps(globals()[sys.argv[1]](*sys.argv[2:])))
