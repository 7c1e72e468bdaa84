"""One vehicle's instance of the compiled solver."""

import contextlib
import ctypes
import io
import math
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from intersection_core.arrays import Floats
from intersection_core.contract import CONTROL_PERIOD
from intersection_core.vehicle import VehicleSpec
from nmpc_tracker.solvers.acados_install import (
    bound_setter,
    open_solver,
    quick_function,
    result_getter,
)
from nmpc_tracker.solvers.acados_problem import build_problem
from nmpc_tracker.solvers.cache import compiled_solver
from nmpc_tracker.solvers.problem import HORIZON, weights


class AcadosSolver:
    """Each `solve` is one real-time SQP iteration, warm-started from the last."""

    def __init__(self, spec: VehicleSpec, discretisation: str) -> None:
        folder = compiled_solver(discretisation, spec.steers_slowly)
        name = folder.name
        ocp = build_problem(name, discretisation, spec.steers_slowly)
        with contextlib.redirect_stdout(io.StringIO()):
            self._solver = open_solver(ocp, folder, build=False)
        self._set_limits(spec)
        if spec.scale < 1:
            self._set_weights(spec)
        self._parameters = np.zeros((HORIZON + 1, ocp.model.p.numel()))
        self._parameters[:, 5], self._parameters[:, -1] = spec.wheelbase, spec.max_lateral_accel
        self._reference = self._parameters[:, : -1 if spec.steers_slowly else 5]
        self._start, self._input = np.zeros(ocp.model.x.numel()), np.zeros(2)
        self._states = np.zeros((HORIZON + 1, len(self._start)))
        # Calls are bound to these buffers once, so that a step costs Python almost nothing.
        solver, capsule = self._solver, ctypes.c_void_p(self._solver.capsule)
        update = quick_function(solver, f"{name}_acados_update_params")
        self._setters: list[Callable[[], object]] = [
            *(
                partial(update, capsule, stage, ctypes.c_void_p(row.ctypes.data), len(row))
                for stage, row in enumerate(self._parameters)
            ),
            *(bound_setter(solver, field, self._start) for field in ("lbx", "ubx")),
        ]
        self._iterate = partial(solver.shared_lib[f"{name}_acados_solve"], capsule)
        self._get_input = result_getter(solver, 0, "u", self._input)
        self._getters = [result_getter(solver, k, "x", row) for k, row in enumerate(self._states)]
        self._warm = False
        self._speeds = (0.0, 0.0)
        self._speed_jump = 1.5 * CONTROL_PERIOD * max(spec.max_accel, spec.max_decel)

    @property
    def own_time(self) -> float:
        """Seconds of the last solve, by acados's own clock."""
        return float(np.ravel(self._solver.get_stats("time_tot"))[0])

    def solve(self, start: Sequence[float], reference: Floats) -> tuple[float, float] | None:
        self._start[:], self._reference[:] = start, reference
        if not self._warm:
            # After a NaN, only clearing the QP solver's memory too brings acados back.
            self._solver.reset(1)
        # One iteration from a solution with quite other speeds would steer wrongly in a curve.
        before, self._speeds = (
            self._speeds,
            (reference.item(HORIZON // 2, 3), reference.item(-1, 3)),
        )
        if not self._warm or math.dist(before, self._speeds) > self._speed_jump:
            self._states[:, :5], self._states[:, 5:7] = reference[:, :5], 0.0
            self._states[:, 7:] = reference[:, 4:5]
            for stage, state in enumerate(self._states):
                self._solver.set(stage, "x", state)
        for setter in self._setters:
            setter()
        status = self._iterate()
        self._get_input()
        accel, steer_rate = self._input.tolist()
        self._warm = status == 0 and math.isfinite(accel + steer_rate)
        return (accel, steer_rate) if self._warm else None

    def prediction(self) -> Floats:
        for getter in self._getters:
            getter()
        return self._states[:, :5].copy()

    def reset(self) -> None:
        self._warm = False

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
