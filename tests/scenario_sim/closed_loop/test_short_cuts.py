"""What is left out for speed changes nothing."""

import numpy as np
import pytest

from intersection_core import VehicleSpec
from intersection_scenarios import scenario_from_data
from nmpc_tracker.solvers.acados_solver import AcadosSolver
from scenario_sim.closed_loop import ClosedLoop
from scenario_sim.run import summarise

ROAD = {"paths": {"p": [[0, 0], [100, 0]]}, "defaults": {"at_goal": "leave", "max_speed": 10}}


def driven(data, skipping=True):
    loop, steps = ClosedLoop(scenario_from_data(ROAD | data)), 0
    while not loop.run.finished:
        loop._quiet_steps *= skipping
        loop.step()
        steps += 1
    summary = summarise(loop.run)
    for vehicle in summary["vehicles"].values():
        del vehicle["median_solve_ms"], vehicle["max_solve_ms"]
    return summary, steps


@pytest.mark.parametrize("depart", [90, 90.05])
@pytest.mark.parametrize(
    "more",
    [
        {},
        {"noise": {"position": 0.02}, "network": {"delay": 0.2, "loss": 0.2}},
        {"faults": [{"kind": "emergency_stop", "at": 70, "duration": 25}]},
        {"faults": [{"kind": "restart_planner", "at": 60, "duration": 0.05}]},
    ],
    ids=["plain", "noise and loss", "a stop that outlasts the wait", "a restart meanwhile"],
)
def test_skipping_an_empty_road_changes_no_figure(depart, more):
    data = {
        "vehicles": [{"id": "a", "path": "p"}, {"id": "b", "path": "p", "depart": depart}]
    } | more
    (skipped, few), (whole, many) = driven(data), driven(data, skipping=False)
    assert skipped == whole
    assert skipped["ok"]
    assert few < many - 300


def test_a_week_of_empty_road_takes_few_steps():
    summary, steps = driven({"vehicles": [{"id": "a", "path": "p", "depart": 604_000}]})
    assert steps < 300
    assert summary["vehicles"]["a"]["trip_time_s"] == pytest.approx(12.1, abs=0.3)


def test_a_cruising_vehicle_solves_nothing_and_predicts_what_the_solver_would():
    loop = ClosedLoop(
        scenario_from_data(ROAD | {"vehicles": [{"id": "a", "path": "p", "speed": 10}]})
    )
    for _ in range(30):
        loop.step()
    assert not any(status.solve_time for status in list(loop.run.statuses["a"].values())[5:])
    solver, reference = AcadosSolver(VehicleSpec(max_speed=10.5), "rk4"), np.zeros((21, 5))
    reference[:, 0], reference[:, 3] = np.arange(21), 10.0
    assert solver.solve([0, 0, 0, 10, 0, 0, 0], reference.ravel()) == pytest.approx(
        (0, 0), abs=0.01
    )
    here = loop.run.world.states[0, :2]
    np.testing.assert_allclose(
        loop.trackers["a"].prediction(), here + solver.prediction()[:, :2], atol=0.02
    )
