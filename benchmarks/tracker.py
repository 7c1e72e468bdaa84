"""One tracker step, against acados's own time and against SLSQP on the same problems."""

import time
from dataclasses import replace
from statistics import median

from benchmarks.page import publish, table
from intersection_scenarios import load_scenario
from nmpc_tracker import Tracker, TrackerSettings
from scenario_sim.closed_loop import ClosedLoop

VEHICLE, STEPS, EVERY = "car_1", 400, 20


def record() -> tuple[ClosedLoop, list]:
    """What one tracker is given on a straight and through a turn."""
    loop = ClosedLoop(load_scenario("seven_vehicles"))
    inputs = []
    for _ in range(STEPS):
        loop.step()
        # The replaying tracker is another visit, so it gets clearances that name none.
        state, clearance = loop.run.world.measured[VEHICLE], loop.coordinator.step()[VEHICLE]
        inputs.append((state, clearance._replace(time=state.time, planner=0)))
    return loop, inputs


def replay(loop: ClosedLoop, inputs: list, solver: str):
    tracker = Tracker(loop.trackers[VEHICLE].trip, TrackerSettings(solver=solver))
    tracker.receive_plan(replace(loop.run.first_plan, visits=()))
    tracker.step(inputs[0][0])
    for state, clearance in inputs:
        tracker.receive_clearance(clearance)
        began = time.perf_counter()
        _, status = tracker.step(state)
        if status.solve_time:
            yield time.perf_counter() - began, tracker._driver.solver


def main() -> None:
    loop, inputs = record()
    steps, own = zip(
        *((t, solver.own_time) for t, solver in replay(loop, inputs, "acados")), strict=True
    )
    # SLSQP gets a warm start too: a run of steps, of which the first is not counted.
    runs = (inputs[first : first + 3] for first in range(0, STEPS, 2 * EVERY))
    slsqp = [seconds for run in runs for seconds, _ in list(replay(loop, run, "slsqp"))[1:]]
    rows = [
        [name, *(f"{1e3 * figure(times):.3f}" for figure in (min, median, max))]
        for name, times in (
            ("acados, by its own clock", own),
            ("Whole step with acados", steps),
            ("Whole step with SLSQP", slsqp),
        )
    ]
    publish(
        "tracker",
        f"{table(['ms', 'Least', 'Median', 'Most'], rows)}\n\n"
        f"By medians, a step is **{median(slsqp) / median(steps):,.0f} times** faster than with "
        "SLSQP.",
    )
