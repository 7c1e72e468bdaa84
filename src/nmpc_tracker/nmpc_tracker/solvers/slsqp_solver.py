"""The paper's solver: SciPy's SLSQP over the inputs, with the states rolled out from them."""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import minimize

from intersection_core.arrays import Floats
from intersection_core.bicycle import DISCRETISATIONS, lateral_accel
from intersection_core.contract import CONTROL_PERIOD
from intersection_core.vehicle import VehicleSpec
from nmpc_tracker.solvers import problem
from nmpc_tracker.solvers.problem import HORIZON

_ITERATION_LIMIT = 9  # SLSQP's status when it stops early with a usable answer
_COST_SCALE = 1e-2  # SLSQP starts from a unit Hessian, and its line search fails far from one


class SlsqpSolver:
    def __init__(self, spec: VehicleSpec, discretisation: str) -> None:
        self._spec, self._step = spec, DISCRETISATIONS[discretisation]
        self._bounds = HORIZON * [
            (-spec.max_decel, spec.max_accel),
            (-spec.max_steer_rate, spec.max_steer_rate),
        ]
        self._start: Sequence[float] = [0.0] * 7
        self._inputs = np.zeros(2 * HORIZON)

    def solve(self, start: Sequence[float], reference: Floats) -> tuple[float, float] | None:
        self._start = start
        if not (np.isfinite(start).all() and np.isfinite(reference).all()):
            self.reset()
            return None
        result = minimize(
            self._cost,
            np.concatenate([self._inputs[2:], self._inputs[-2:]]),
            args=(reference,),
            method="SLSQP",
            bounds=self._bounds,
            constraints={"type": "ineq", "fun": self._room_to_limits},
            options={"ftol": 1e-9, "maxiter": 200},
        )
        if result.status not in (0, _ITERATION_LIMIT):
            self.reset()
            return None
        self._inputs = result.x
        return float(result.x[0]), float(result.x[1])

    def prediction(self) -> Floats:
        return self._roll_out(self._inputs)

    def reset(self) -> None:
        self._inputs = np.zeros(2 * HORIZON)

    def _roll_out(self, inputs: Floats) -> Floats:
        states = [self._start[:5]]
        for control in inputs.reshape(-1, 2).tolist():
            states.append(self._step(states[-1], control, self._spec.wheelbase, CONTROL_PERIOD))
        return np.array(states)

    def _cost(self, inputs: Floats, reference: Floats) -> float:
        errors = (self._roll_out(inputs) - reference) ** 2
        controls = inputs.reshape(-1, 2)
        changes = np.diff(controls, axis=0, prepend=[self._start[5:]])
        stages = (
            errors[:-1] @ problem.STATE_WEIGHTS
            + controls**2 @ problem.EFFORT_WEIGHTS
            + changes**2 @ problem.CHANGE_WEIGHTS
        )
        return _COST_SCALE * float(stages.sum() + errors[-1, :4] @ problem.TERMINAL_WEIGHTS)

    def _room_to_limits(self, inputs: Floats) -> Floats:
        spec = self._spec
        speed, steer = self._roll_out(inputs)[1:, 3:].T
        lateral = lateral_accel(speed, steer, spec.wheelbase, np)[:-1]
        return np.concatenate(
            [
                *(speed, spec.max_speed - speed),
                *(spec.max_steer + steer, spec.max_steer - steer),
                *(spec.max_lateral_accel + lateral, spec.max_lateral_accel - lateral),
            ]
        )
