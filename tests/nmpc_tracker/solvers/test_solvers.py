import math
import os
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from intersection_core import Trip, VehicleSpec
from intersection_core.segments import Arc, Line, trace_segments
from nmpc_tracker.reference import Reference
from nmpc_tracker.solvers.acados_solver import AcadosSolver
from nmpc_tracker.solvers.problem import HORIZON, SlowStage
from nmpc_tracker.solvers.slsqp_solver import SlsqpSolver

CAR = VehicleSpec(max_speed=8.0)
BUS = VehicleSpec(length=12, wheelbase=6, max_speed=8.0, max_accel=1.0, max_steer_rate=0.2)


def turn_reference(spec, speed, progress=8.0):
    trip = Trip("car", trace_segments((0, 0), 0.0, [Line(10), Arc(15, 1.5), Line(30)]), spec)
    places = [progress + 0.1 * speed * k for k in range(HORIZON + 1)]
    return Reference(trip).states(places, [speed] * len(places), *trip.path.pose(progress)[:2])


def converged(solver, start, reference):
    return [solver.solve(start, reference) for _ in range(30)][-1]


@pytest.mark.parametrize(
    ("spec", "discretisation", "start", "speed"),
    [
        (CAR, "rk4", (0.0, 0.1, 0.02, 3.0, 0.0, 0.5, 0.0), 3.0),
        (CAR, "euler", (0.0, 0.1, 0.02, 3.0, 0.0, 0.5, 0.0), 3.0),
        (BUS, "rk4", (0.0, -0.2, 0.0, 1.0, 0.0, 0.0, 0.0), 4.0),
        (CAR, "rk4", (0.0, 0.0, 0.0, 7.0, 0.05, 0.0, 0.1), 7.0),
    ],
    ids=["free", "euler", "at the input limits", "at the lateral limit"],
)
def test_acados_and_the_papers_slsqp_agree(spec, discretisation, start, speed):
    reference = turn_reference(spec, speed)
    acados, slsqp = AcadosSolver(spec, discretisation), SlsqpSolver(spec, discretisation)
    assert converged(acados, start, reference) == pytest.approx(
        slsqp.solve(start, reference), abs=0.01
    )
    np.testing.assert_allclose(acados.prediction(), slsqp.prediction(), atol=0.01)


def slow_reference(spec, speed):
    stage = SlowStage(1.1 * spec.wheelbase, spec.steer_lag, -0.5, 0.02, 5.0, 3.0)
    states = np.reshape(turn_reference(spec, speed), (-1, 5))
    return np.hstack([states, np.tile(stage, (HORIZON + 1, 1))]).ravel()


def test_the_solvers_agree_for_slow_steering():
    spec = replace(CAR, steer_lag=0.3)
    start, reference = (0.0, 0.05, 0.01, 4.0, 0.02, 0.5, 0.0, 0.06), slow_reference(spec, 4.0)
    acados, slsqp = AcadosSolver(spec, "rk4"), SlsqpSolver(spec, "rk4")
    answer = converged(acados, start, reference)
    assert answer == pytest.approx(slsqp.solve(start, reference), abs=0.01)
    np.testing.assert_allclose(acados.prediction(), slsqp.prediction(), atol=0.01)
    wheels = solve_ivp(lambda t, steer: (0.06 + answer[1] * t - steer) / 0.3, (0, 0.1), [0.02])
    assert acados.prediction()[1, 4] == pytest.approx(wheels.y[0, -1], abs=1e-4)


def test_the_solvers_agree_for_a_small_vehicle():
    spec = VehicleSpec(length=1.5, width=0.6, wheelbase=0.9, rear_overhang=0.3)
    start, reference = (0.0, 0.03, 0.02, 2.0, 0.0, 0.5, 0.0), turn_reference(spec, 2.0)
    assert converged(AcadosSolver(spec, "rk4"), start, reference) == pytest.approx(
        SlsqpSolver(spec, "rk4").solve(start, reference), abs=0.01
    )


def test_the_prediction_keeps_the_lateral_limit_when_the_reference_breaks_it():
    solver = AcadosSolver(CAR, "rk4")
    converged(solver, (0, 0, 0, 7.5, 0, 0, 0), turn_reference(CAR, 7.5))
    speed, steer = solver.prediction()[:-1, 3:].T
    assert (speed**2 * np.tan(steer) / CAR.wheelbase).max() == pytest.approx(3.0, abs=0.02)


def test_the_euler_model_is_the_papers_update():
    solver = AcadosSolver(CAR, "euler")
    start = (0.0, 0.0, 0.3, 3.0, 0.2, 0.0, 0.0)
    accel, rate = converged(solver, start, turn_reference(CAR, 3.0))
    expected = [0.3 * math.cos(0.3), 0.3 * math.sin(0.3), 0.3 + 0.3 * math.tan(0.2) / 2.5]
    assert solver.prediction()[1] == pytest.approx(
        [*expected, 3 + 0.1 * accel, 0.2 + 0.1 * rate], abs=1e-5
    )


@pytest.mark.parametrize("kind", [AcadosSolver, SlsqpSolver])
def test_a_solver_recovers_after_a_nan(kind):
    reference, start = turn_reference(CAR, 3.0), (0.0, 0.1, 0.0, 3.0, 0.0, 0.0, 0.0)
    solver = kind(CAR, "rk4")
    before = solver.solve(start, reference)
    assert solver.solve((math.nan, *start[1:]), reference) is None
    assert solver.solve(start, reference) == pytest.approx(before, abs=1e-6)


def test_solvers_of_two_sizes_and_two_models_do_not_disturb_each_other():
    start = (0.0, 0.1, 0.0, 3.0, 0.0, 0.0, 0.0)
    kinds = [(CAR, "rk4"), (BUS, "rk4"), (CAR, "euler")]
    alone = [AcadosSolver(*kind).solve(start, turn_reference(kind[0], 4.0)) for kind in kinds]
    solvers = [AcadosSolver(*kind) for kind in kinds]
    together = [
        s.solve(start, turn_reference(k[0], 4.0)) for s, k in zip(solvers, kinds, strict=True)
    ]
    assert together == alone
    assert len(set(alone)) == 3


def test_vehicles_that_share_a_workspace_get_what_each_would_alone():
    starts = [(0.0, 0.1, 0.0, 3.0, 0.0, 0.0, 0.0), (0.0, 0.0, 0.1, 7.5, 0.3, 0.0, 0.0)]
    problems = [(start, turn_reference(CAR, start[3])) for start in starts]
    solvers = [AcadosSolver(CAR, "rk4") for _ in range(5)]
    alone = [[s.solve(*p) for _ in range(4)] for s, p in zip(solvers, problems, strict=False)]
    in_turn = [[], []]
    for _ in range(4):
        for answers, solver, problem in zip(in_turn, solvers[2:], problems, strict=False):
            answers.append(solver.solve(*problem))
            assert solvers[4].solve((math.nan,) * 7, problem[1]) is None
    assert in_turn == alone


def test_twenty_processes_on_an_empty_cache_build_one_solver(tmp_path):
    code = (
        "import numpy, os; from intersection_core import VehicleSpec;"
        "from nmpc_tracker.solvers.acados_solver import AcadosSolver as S, compiled_solver as c;"
        "s = S(VehicleSpec(), 'rk4'); print(s.solve([0, 0, 0, 1, 0, 0, 0], numpy.zeros(21 * 5)),"
        "os.stat(c('rk4') / 'done').st_mtime_ns)"
    )
    cache = tmp_path / "a cache"
    children = [
        subprocess.Popen(
            [sys.executable, "-c", code],
            env=os.environ | {"INTERSECTION_CACHE": str(cache)},
            cwd=tmp_path,
            stdout=subprocess.PIPE,
        )
        for _ in range(20)
    ]
    answers = {child.communicate()[0] for child in children}
    assert [child.returncode for child in children] == [0] * 20
    assert len(answers) == 1
    assert b"None" not in answers.pop()
    assert list(tmp_path.iterdir()) == [cache]
    assert sum(entry.is_dir() for entry in cache.iterdir()) == 1


@pytest.mark.parametrize("speeds", [(0.2, 4.0), (4.0, 0.2)])
def test_one_iteration_steers_rightly_after_the_reference_has_jumped(speeds):
    steer = math.atan(CAR.wheelbase / 15)

    def problem(last_speed):
        trip = Trip("car", trace_segments((0, 0), 0.0, [Arc(15, 3.0)]), CAR)
        profile = np.linspace(1.5, last_speed, HORIZON + 1)
        places = 10 + np.concatenate([[0], np.cumsum(0.05 * (profile[1:] + profile[:-1]))])
        x, y, yaw = trip.path.pose(10.0)
        reference = Reference(trip).states(places.tolist(), profile.tolist(), x, y)
        return (0, 0, yaw, 1.5, steer, 0, 0), reference

    solver = AcadosSolver(CAR, "rk4")
    converged(solver, *problem(speeds[0]))
    at_once = solver.solve(*problem(speeds[1]))
    assert at_once[1] == pytest.approx(converged(solver, *problem(speeds[1]))[1], abs=0.01)
