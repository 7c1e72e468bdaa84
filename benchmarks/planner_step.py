"""The coordinator's step on a saturated junction, with all planning done inside it."""

import numpy as np

from benchmarks.clock import timed
from benchmarks.page import publish, table
from intersection_core.contract import CONTROL_PERIOD
from intersection_planner import Coordinator
from intersection_planner.warm_up import warm_up
from intersection_scenarios.generate import busy_junction
from scenario_sim.closed_loop import ClosedLoop

CROWD, STEPS = 60, 600


class TimedCoordinator(Coordinator):
    seconds = 0.0

    def step(self):
        clearances, self.seconds = timed(super().step)
        return clearances


def main() -> None:
    scenario = busy_junction(0, demand=9000.0, duration=600.0)
    warm_up(scenario.planner)
    coordinator = TimedCoordinator(scenario.planner)
    loop, steps = ClosedLoop(scenario, coordinator=coordinator), []
    while len(steps) < STEPS and not loop.run.finished:
        loop.step()
        if (on_road := int(loop.run.world.on_road.sum())) >= CROWD:
            steps.append((on_road, coordinator.seconds))
    crowd, seconds = np.array(steps).T
    periods = np.percentile(seconds / CONTROL_PERIOD, [50, 99, 100])
    row = [f"{crowd.min():.0f} to {crowd.max():.0f}", len(steps), *(f"{p:.2f}" for p in periods)]
    header = [
        "Vehicles on the road",
        "Steps",
        "Median, in control periods",
        "99th percentile",
        "Most",
    ]
    publish("planner_step", table(header, [row]))
