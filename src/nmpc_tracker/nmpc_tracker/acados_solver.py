"""One vehicle's instance of the compiled solver."""

import contextlib
import ctypes
import io
import math
from collections.abc import Sequence

import numpy as np

from intersection_core.arrays import Floats
from intersection_core.vehicle import VehicleSpec
from nmpc_tracker.acados_install import template
from nmpc_tracker.acados_problem import PARAMETERS, build_problem
from nmpc_tracker.problem import HORIZON
from nmpc_tracker.solver_cache import compiled_solver


class AcadosSolver:
    """Each `solve` is one real-time SQP iteration, warm-started from the last."""

    def __init__(self, spec: VehicleSpec, discretisation: str) -> None:
        name, description = compiled_solver(discretisation)
        with contextlib.redirect_stdout(io.StringIO()):
            self._solver = template.AcadosOcpSolver(
                build_problem(name, discretisation),
                json_file=str(description),
                generate=False,
                build=False,
            )
        self._set_limits(spec)
        self._parameters = np.zeros((HORIZON + 1, PARAMETERS))
        self._parameters[:, 5:] = spec.wheelbase, spec.max_lateral_accel
        # The generated C function, called directly, costs a fraction of acados's Python wrapper.
        self._update = self._solver.shared_lib[f"{name}_acados_update_params"]
        self._update.argtypes = [ctypes.c_void_p, ctypes.c_int, ctypes.c_void_p, ctypes.c_int]
        self._stages = [(k, row.ctypes.data) for k, row in enumerate(self._parameters)]
        self._warm = False

    def solve(self, start: Sequence[float], reference: Floats) -> tuple[float, float] | None:
        solver, initial = self._solver, np.array(start)
        self._parameters[:, :5] = reference
        for stage, address in self._stages:
            self._update(solver.capsule, stage, address, PARAMETERS)
        if not self._warm:
            # After a NaN, only clearing the QP solver's memory too brings acados back.
            solver.reset(1)
            for stage, state in enumerate(reference):
                solver.set(stage, "x", np.append(state, (0.0, 0.0)))
        solver.constraints_set(0, "lbx", initial)
        solver.constraints_set(0, "ubx", initial)
        status = solver.solve()
        accel, steer_rate = solver.get(0, "u").tolist()
        self._warm = status == 0 and math.isfinite(accel + steer_rate)
        return (accel, steer_rate) if self._warm else None

    def prediction(self) -> Floats:
        return np.array([self._solver.get(stage, "x")[:5] for stage in range(HORIZON + 1)])

    def reset(self) -> None:
        self._warm = False

    def _set_limits(self, spec: VehicleSpec) -> None:
        for stage in range(HORIZON):
            for at, field, values in (
                (stage, "lbu", (-spec.max_decel, -spec.max_steer_rate)),
                (stage, "ubu", (spec.max_accel, spec.max_steer_rate)),
                (stage + 1, "lbx", (0.0, -spec.max_steer)),
                (stage + 1, "ubx", (spec.max_speed, spec.max_steer)),
            ):
                self._solver.constraints_set(at, field, np.array(values, dtype=float))
