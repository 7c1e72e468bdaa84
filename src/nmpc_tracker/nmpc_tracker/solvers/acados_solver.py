"""One vehicle's use of the compiled solver."""

import contextlib
import ctypes
import io
import math
import struct
from collections.abc import Sequence
from functools import lru_cache, partial
from typing import Any

import numpy as np

from intersection_core.arrays import Floats
from intersection_core.contract import CONTROL_PERIOD
from intersection_core.vehicle import VehicleSpec
from nmpc_tracker.solvers import stages
from nmpc_tracker.solvers.acados_install import open_solver
from nmpc_tracker.solvers.acados_problem import build_problem
from nmpc_tracker.solvers.cache import compiled_solver
from nmpc_tracker.solvers.problem import HORIZON, weights


class _Workspace:
    """acados's memory. Nothing in it outlasts a solve, so vehicles of one kind take turns with it.

    It then stays in the processor's cache, which halves the time of a solve.
    """

    def __init__(self, spec: VehicleSpec, discretisation: str) -> None:
        folder = compiled_solver(discretisation, spec.steers_slowly)
        ocp = build_problem(folder.name, discretisation, spec.steers_slowly)
        with contextlib.redirect_stdout(io.StringIO()):
            self._solver: Any = open_solver(ocp, folder, build=False)
        self._set_limits(spec)
        if spec.scale < 1:
            self._set_weights(spec)
        self._parameters = np.zeros(ocp.model.p.numel())
        self._parameters[5], self._parameters[-1] = spec.wheelbase, spec.max_lateral_accel
        self.columns = len(self._parameters) - 1 if spec.steers_slowly else 5
        self.states = int(ocp.model.x.numel())
        self.solve = stages.solving_function(folder)

    @property
    def own_time(self) -> float:
        return float(np.ravel(self._solver.get_stats("time_tot"))[0])

    def job(self, given: Floats, solution: Floats) -> object:
        buffers = (each.ctypes.data for each in (self._parameters, given, solution))
        sizes = HORIZON + 1, self.states, self.columns, len(self._parameters)
        return ctypes.byref(stages.Job(self._solver.capsule, *buffers, *sizes))

    def _set_weights(self, spec: VehicleSpec) -> None:
        usual, last = map(np.diag, weights(spec))
        for stage in range(HORIZON + 1):
            self._solver.cost_set(stage, "W", usual if stage < HORIZON else last)

    def _set_limits(self, spec: VehicleSpec) -> None:
        for stage in range(HORIZON):
            for at, field, values in (
                (stage, "lbu", (-spec.max_decel, -spec.max_steer_rate)),
                (stage, "ubu", (spec.max_accel, spec.max_steer_rate)),
                (stage + 1, "lbx", (0.0, -spec.max_steer)),
                (stage + 1, "ubx", (spec.max_speed, spec.max_steer)),
            ):
                self._solver.constraints_set(at, field, np.array(values, dtype=float))


_workspace = lru_cache(maxsize=8)(_Workspace)


class AcadosSolver:
    """Each `solve` is one real-time SQP iteration, warm-started from the last."""

    def __init__(self, spec: VehicleSpec, discretisation: str) -> None:
        self._workspace = shared = _workspace(spec, discretisation)
        given = np.zeros(shared.states + (HORIZON + 1) * shared.columns)
        self._rows = given[shared.states :].reshape(HORIZON + 1, -1)
        self._solution = np.zeros((HORIZON + 1, stages.ROW))
        self._give = partial(struct.Struct(f"{len(given)}d").pack_into, given.data, 0)
        self._iterate = partial(shared.solve, shared.job(given, self._solution))
        self._first_input = partial(struct.Struct("2d").unpack_from, self._solution.data)
        self._middle, self._last = (self._rows.shape[1] * k + 3 for k in (HORIZON // 2, HORIZON))
        self._steers_slowly, self._warm, self._speeds = spec.steers_slowly, False, (0.0, 0.0)
        self._speed_jump = 1.5 * CONTROL_PERIOD * max(spec.max_accel, spec.max_decel)

    @property
    def own_time(self) -> float:
        """Seconds of the last solve for a vehicle of this kind, by acados's own clock."""
        return self._workspace.own_time

    def solve(
        self, start: Sequence[float], reference: Sequence[float]
    ) -> tuple[float, float] | None:
        self._give(*start, *reference)
        # One iteration from a solution with quite other speeds would steer wrongly in a curve.
        before, self._speeds = self._speeds, (reference[self._middle], reference[self._last])
        if not self._warm or math.dist(before, self._speeds) > self._speed_jump:
            self._guess_from_reference()
        self._warm = self._iterate() != 0
        return self._first_input() if self._warm else None

    def prediction(self) -> Floats:
        return self._solution[:, 2:7].copy()

    def reset(self) -> None:
        self._warm = False

    def _guess_from_reference(self) -> None:
        solution = self._solution
        if not self._warm:
            solution[:] = 0.0
        solution[:, 2:7], solution[:, 7:9] = self._rows[:, :5], 0.0
        if self._steers_slowly:
            solution[:, 9] = self._rows[:, 4]
