"""One vehicle's instance of the compiled solver."""

import contextlib
import io
import math
import struct
import weakref
from collections import defaultdict, deque
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from intersection_core.arrays import Floats
from intersection_core.contract import CONTROL_PERIOD
from intersection_core.vehicle import VehicleSpec
from nmpc_tracker.solvers.acados_install import (
    bound_setter,
    guess_setter,
    open_solver,
    result_getter,
)
from nmpc_tracker.solvers.acados_problem import build_problem
from nmpc_tracker.solvers.cache import compiled_solver
from nmpc_tracker.solvers.problem import HORIZON, weights
from nmpc_tracker.solvers.stages import staged_solve

_MOST_SPARE = 16


class _Instance:
    """acados's memory, with calls that are bound to these buffers once."""

    def __init__(self, folder: Path, discretisation: str, slow: bool) -> None:
        ocp = build_problem(folder.name, discretisation, slow)
        with contextlib.redirect_stdout(io.StringIO()):
            self.solver: Any = open_solver(ocp, folder, build=False)
        self.spec: VehicleSpec | None = None
        self._parameters = np.zeros(ocp.model.p.numel())
        self.rows = np.zeros((HORIZON + 1, len(self._parameters) - 1 if slow else 5))
        self.start, self.input = np.zeros(ocp.model.x.numel()), np.zeros(2)
        self.states = np.zeros((HORIZON + 1, len(self.start)))
        self.set_lower, self.set_upper = (
            bound_setter(self.solver, f, self.start) for f in ("lbx", "ubx")
        )
        self.iterate = staged_solve(folder, self.solver, self.rows, self._parameters)
        self.get_input = result_getter(self.solver, 0, "u", self.input)
        self.getters = [result_getter(self.solver, k, "x", x) for k, x in enumerate(self.states)]
        self.guessers = [guess_setter(self.solver, k, x) for k, x in enumerate(self.states)]

    def fit(self, spec: VehicleSpec) -> None:
        if spec.scale != (self.spec.scale if self.spec else 1.0):
            self._set_weights(spec)
        if spec != self.spec:
            self._set_limits(spec)
        self._parameters[5], self._parameters[-1] = spec.wheelbase, spec.max_lateral_accel
        self.spec = spec

    def _set_weights(self, spec: VehicleSpec) -> None:
        usual, last = map(np.diag, weights(spec))
        for stage in range(HORIZON + 1):
            self.solver.cost_set(stage, "W", usual if stage < HORIZON else last)

    def _set_limits(self, spec: VehicleSpec) -> None:
        for stage in range(HORIZON):
            for at, field, values in (
                (stage, "lbu", (-spec.max_decel, -spec.max_steer_rate)),
                (stage, "ubu", (spec.max_accel, spec.max_steer_rate)),
                (stage + 1, "lbx", (0.0, -spec.max_steer)),
                (stage + 1, "ubx", (spec.max_speed, spec.max_steer)),
            ):
                self.solver.constraints_set(at, field, np.array(values, dtype=float))


# Making an instance takes as long as thirty steps, so one vehicle's serves another after it.
_spare: defaultdict[Path, deque[_Instance]] = defaultdict(lambda: deque(maxlen=_MOST_SPARE))


class AcadosSolver:
    """Each `solve` is one real-time SQP iteration, warm-started from the last."""

    def __init__(self, spec: VehicleSpec, discretisation: str) -> None:
        folder = compiled_solver(discretisation, spec.steers_slowly)
        try:
            own = _spare[folder].pop()
        except IndexError:
            own = _Instance(folder, discretisation, spec.steers_slowly)
        own.fit(spec)
        weakref.finalize(self, _spare[folder].append, own)
        self._own, self._warm, self._speeds = own, False, (0.0, 0.0)
        self._pack_start = struct.Struct(f"{len(own.start)}d").pack_into
        self._pack_rows = struct.Struct(f"{own.rows.size}d").pack_into
        self._middle, self._last = (own.rows.shape[1] * k + 3 for k in (HORIZON // 2, HORIZON))
        self._speed_jump = 1.5 * CONTROL_PERIOD * max(spec.max_accel, spec.max_decel)

    @property
    def own_time(self) -> float:
        """Seconds of the last solve, by acados's own clock."""
        return float(np.ravel(self._own.solver.get_stats("time_tot"))[0])

    def solve(
        self, start: Sequence[float], reference: Sequence[float]
    ) -> tuple[float, float] | None:
        own = self._own
        self._pack_start(own.start.data, 0, *start)
        self._pack_rows(own.rows.data, 0, *reference)
        if not self._warm:
            # After a NaN, only clearing the QP solver's memory too brings acados back.
            own.solver.reset(1)
        # One iteration from a solution with quite other speeds would steer wrongly in a curve.
        before, self._speeds = self._speeds, (reference[self._middle], reference[self._last])
        if not self._warm or math.dist(before, self._speeds) > self._speed_jump:
            own.states[:, :5], own.states[:, 5:7] = own.rows[:, :5], 0.0
            own.states[:, 7:] = own.rows[:, 4:5]
            for guesser in own.guessers:
                guesser()
        own.set_lower()
        own.set_upper()
        status = own.iterate()
        own.get_input()
        accel, steer_rate = own.input.tolist()
        self._warm = status == 0 and math.isfinite(accel + steer_rate)
        return (accel, steer_rate) if self._warm else None

    def prediction(self) -> Floats:
        for getter in self._own.getters:
            getter()
        return self._own.states[:, :5].copy()

    def reset(self) -> None:
        self._warm = False
