"""The paper's solver: SciPy's SLSQP over the inputs, with the states rolled out from them."""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import minimize

from intersection_core.arrays import Floats
from intersection_core.bicycle import DISCRETISATIONS, lateral_accel
from intersection_core.contract import CONTROL_PERIOD
from intersection_core.vehicle import VehicleSpec
from nmpc_tracker.solvers import problem
from nmpc_tracker.solvers.problem import HORIZON, SlowStage

_ITERATION_LIMIT = 9  # SLSQP's status when it stops early with a usable answer
_COST_SCALE = 1e-2  # SLSQP starts from a unit Hessian, and its line search fails far from one


class SlsqpSolver:
    def __init__(self, spec: VehicleSpec, discretisation: str) -> None:
        self._spec, self._discretisation = spec, discretisation
        self._weights, self._last_weights = problem.weights(spec)
        self._stages = np.empty((HORIZON + 1, 0))
        self._bounds = HORIZON * [
            (-spec.max_decel, spec.max_accel),
            (-spec.max_steer_rate, spec.max_steer_rate),
        ]
        self._start: Sequence[float] = [0.0] * 7
        self._inputs = np.zeros(2 * HORIZON)

    def solve(
        self, start: Sequence[float], reference: Sequence[float]
    ) -> tuple[float, float] | None:
        rows = np.reshape(reference, (HORIZON + 1, -1))
        self._start, self._stages = start, rows[:, 5:]
        if not (np.isfinite(start).all() and np.isfinite(rows).all()):
            self.reset()
            return None
        result = minimize(
            self._cost,
            np.concatenate([self._inputs[2:], self._inputs[-2:]]),
            args=(rows[:, :5],),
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

    def _set_points(self, inputs: Floats) -> Floats:
        """The steering's, at every stage. Wheels that do not lag are their own."""
        first = self._start[7 if self._spec.steers_slowly else 4]
        return np.cumsum([first, *(inputs[1::2] * CONTROL_PERIOD)])

    def _roll_out(self, inputs: Floats) -> Floats:
        states, controls, rule = [self._start[:5]], inputs.reshape(-1, 2), self._discretisation
        if self._spec.steers_slowly:
            stages = map(SlowStage._make, self._stages.tolist())
            for given in zip(self._set_points(inputs), controls.tolist(), stages, strict=False):
                states.append(problem.lagging_step(rule, states[-1], *given))
        else:
            step = DISCRETISATIONS[rule]
            for control in controls.tolist():
                states.append(step(states[-1], control, self._spec.wheelbase, CONTROL_PERIOD))
        return np.array(states)

    def _cost(self, inputs: Floats, reference: Floats) -> float:
        errors, efforts = self._roll_out(inputs) - reference, inputs.reshape(-1, 2).copy()
        changes = np.diff(efforts, axis=0, prepend=[self._start[5:7]])
        if self._spec.steers_slowly:
            stages = SlowStage(*self._stages.T)
            errors[:, 2] *= stages.yaw_factor
            efforts[:, 1] = (efforts[:, 1] - stages.steer_rate[:-1]) * stages.effort_factor[:-1]
        running = np.hstack([errors[:-1], efforts, changes]) ** 2 @ self._weights
        return _COST_SCALE * float(running.sum() + errors[-1, :4] ** 2 @ self._last_weights)

    def _room_to_limits(self, inputs: Floats) -> Floats:
        spec, steer = self._spec, self._set_points(inputs)[1:]
        speed, wheels = self._roll_out(inputs)[1:, 3:].T
        wheelbase, moving = spec.wheelbase, speed
        if spec.steers_slowly:
            stages = SlowStage(*self._stages[1:].T)
            wheelbase, moving = stages.wheelbase, speed + stages.extra_speed
        lateral = lateral_accel(moving, wheels, wheelbase, np)[:-1]
        return np.concatenate(
            [
                *(speed, spec.max_speed - speed),
                *(spec.max_steer + steer, spec.max_steer - steer),
                *(spec.max_lateral_accel + lateral, spec.max_lateral_accel - lateral),
            ]
        )
