"""The compiled modules, against the same source as plain Python."""

import ast
import copy
import os
import pickle
import shutil
import subprocess
import sys
from dataclasses import replace
from importlib import import_module

import numpy as np
import pytest
from scipy.linalg import solveh_banded

from harness import ROOT
from intersection_core import Clearance, Reason, Trip, VehicleSpec, VehicleState, native
from intersection_core.banded import solve_banded
from intersection_core.lookup import table_of
from intersection_planner import Coordinator
from intersection_scenarios.generate import random_junction
from nmpc_tracker import Tracker
from nmpc_tracker.schedule import Schedule
from scenario_sim.closed_loop import ClosedLoop

DRIVE = """
import hashlib, sys
from intersection_core import native
from scenario_sim.campaign.draw import faulty_junction
from scenario_sim.closed_loop import ClosedLoop
digest = hashlib.sha256()
for seed in map(int, sys.argv[1:]):
    loop = ClosedLoop(faulty_junction(seed))
    while not loop.run.finished and loop.run.world.time < 25:
        loop.step()
        digest.update(loop.run.world.states.tobytes())
print(bool(native.build_in_use()), digest.hexdigest())
"""
plain_only = pytest.mark.skipif(native.SWITCH in os.environ, reason="plain Python was asked for")


def python(code, *words, **variables):
    command = [sys.executable, "-c", code, *words]
    done = subprocess.run(command, env=os.environ | variables, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.split()


@plain_only
def test_the_suite_runs_on_the_compiled_modules():
    assert all(import_module(name).__file__.endswith(".so") for name in native.MODULES)


@plain_only
@pytest.mark.slow
def test_compiled_and_plain_drive_alike_to_the_last_bit():
    seeds = "1", "2", "5"
    compiled, plain = python(DRIVE, *seeds), python(DRIVE, *seeds, **{native.SWITCH: "1"})
    assert (compiled[0], plain[0]) == ("True", "False")
    assert compiled[1] == plain[1]


def test_an_edit_anywhere_is_never_hidden_by_an_old_build(tmp_path):
    shutil.copytree(
        ROOT / "src/intersection_core/intersection_core", tmp_path / "intersection_core"
    )
    contract = tmp_path / "intersection_core/contract.py"
    code = "from intersection_core import speed_limits as s; print(s.PLANNED_BRAKING)"
    path = os.pathsep.join([str(tmp_path), *sys.path])
    contract.write_text(
        contract.read_text().replace("BRAKING: Final = 0.9", "BRAKING: Final = 0.8")
    )
    assert python(code, PYTHONPATH=path) == ["0.8"]


@pytest.mark.parametrize("module", sorted(native.MODULES))
def test_no_native_module_has_what_mypyc_is_known_to_compile_wrongly(module):
    """It takes a sum with no start for an integer, and never sets a Final tuple of floats."""
    tree = ast.parse(native.sources()[f"{module.replace('.', '/')}.py"])
    for node in ast.walk(tree):
        if isinstance(node, ast.Call) and ast.unparse(node.func) == "sum":
            assert len(node.args) == 2, node.lineno
        if isinstance(node, ast.AnnAssign) and ast.unparse(node.annotation) == "Final":
            assert not isinstance(node.value, ast.Tuple), node.lineno


def test_numpy_values_and_lists_serve_in_messages():
    trip = Trip("car", [[0, 0], [50, 0]], leaves=np.True_)
    tracker, coordinator = Tracker(trip), Coordinator(epoch=np.int64(3))
    coordinator.add_trip(trip, np.int64(0), outside=np.False_)
    for step in range(5):
        state = VehicleState(np.float32(step / 8), 0, np.int64(0), 0, 0, 0, 0, np.False_)
        control, status = tracker.step(state, stale=np.False_, age=0)
        coordinator.receive_state("car", state._replace(queued_behind=np.int32(0)))
        coordinator.receive_status("car", status._replace(phase=int(status.phase), way_back=[]))
        clearance = coordinator.step()["car"]
        tracker.receive_plan(coordinator.plan)
        loose = {"sequence": np.uint64(clearance.sequence), "recall": 0, "opens_to": np.empty(0)}
        tracker.receive_clearance(Clearance(**clearance._asdict() | loose | {"reason": 0}))
    assert control.accel > 0
    assert status.reason is Reason.NONE


@pytest.mark.parametrize("number", [np.float64, np.float32, np.int64, np.array])
def test_numpy_values_serve_in_a_vehicles_figures_and_lists_in_a_plan(number):
    spec = VehicleSpec(max_speed=number(5), max_accel=number(2), speed_noise=number(0))
    assert set(map(type, spec.figures)) == {float}
    trip = Trip("car", [[0, 0], [50, 0]], spec)
    tracker, coordinator = Tracker(trip), Coordinator()
    coordinator.add_trip(trip)
    for step in range(5):
        control, status = tracker.step(state := VehicleState(step / 10, 0, 0, 0, 0, 0))
        coordinator.receive_state("car", state)
        coordinator.receive_status("car", status)
        tracker.receive_clearance(coordinator.step()["car"])
        plan = coordinator.plan
        loose = {"trips": np.array(plan.trips), "epoch": np.int64(plan.epoch)}
        loose |= {name: list(getattr(plan, name)) for name in ("vehicles", "visits")}
        tracker.receive_plan(replace(plan, **loose))
    assert control.accel > 0


@pytest.mark.parametrize("copied", [copy.deepcopy, lambda it: pickle.loads(pickle.dumps(it))])
def test_a_copy_of_a_coordinator_drives_on_as_it_does(copied):
    loops = [ClosedLoop(random_junction(0, 6)) for _ in range(2)]
    for step in range(80):
        for loop in loops:
            loop.step()
        if step == 30:
            loops[1].coordinator = copied(loops[1].coordinator)
    assert loops[0].run.world.states[:, 3].min() > 1
    np.testing.assert_array_equal(*(loop.run.world.states for loop in loops))


def test_a_trip_that_has_been_driven_can_be_copied():
    trip = Trip("car", [[0, 0], [20, 0], [40, 9]])
    pose = trip.path.pose(25.0)
    assert (
        copy.deepcopy(trip).path.pose(25.0)
        == pickle.loads(pickle.dumps(trip)).path.pose(25.0)
        == pose
    )


@pytest.mark.parametrize("count", [1, 2, 3, 50])
def test_a_table_interpolates_as_numpy_does(count):
    random = np.random.default_rng(count)
    places, values = (random.random(count) ** 6).cumsum(), random.random(count)
    asked = np.concatenate([places, random.uniform(-1, places[-1] + 1, 200)])
    table = table_of(places, values)
    assert [table.value(1, at) for at in asked] == pytest.approx(np.interp(asked, places, values))


@pytest.mark.parametrize("count", [1, 2, 9, 400])
def test_a_schedule_that_is_read_in_parts_gives_what_the_whole_does(count):
    random = np.random.default_rng(count)
    times, progress = (40 / count * random.random((2, count)) ** 3).cumsum(axis=1)
    schedule = Schedule(times, progress)
    for time in [*np.arange(-5, times[-1] + 5, 0.1), *random.uniform(-5, times[-1] + 5, 50)]:
        found = schedule.over_horizon(time, 0.5)
        whole = np.interp(time + 0.1 * np.arange(len(found)), times, progress)
        assert found == pytest.approx(whole - 0.5)


def test_a_path_gives_one_pose_as_it_gives_many():
    path, asked = Trip("car", [[0, 0], [20, 0], [30, 20]]).path, np.linspace(-5, 60, 301)
    np.testing.assert_allclose([path.pose(at) for at in asked], path.poses(asked), atol=1e-9)


def test_the_banded_solver_is_scipys():
    random = np.random.default_rng(0)
    bands, sides = random.random((4, 30)) + np.array([[9], [0], [0], [0]]), random.random((30, 2))
    assert (solve_banded(bands, sides) == solveh_banded(bands, sides, lower=True)).all()
