"""The optimal control problem, as both solvers see it.

It is the paper's. For a vehicle that steers slowly, the input moves a set point that the wheels
lag behind, and each stage has some figures of its own.
"""

import math
from collections.abc import Sequence
from types import ModuleType
from typing import Any, Final, NamedTuple, Protocol

import numpy as np

from intersection_core.arrays import Floats
from intersection_core.bicycle import DISCRETISATIONS, Vector
from intersection_core.contract import CONTROL_PERIOD
from intersection_core.vehicle import VehicleSpec

HORIZON: Final = 20

# In the order x, y, yaw, speed, steer; and accel, steer_rate.
STATE_WEIGHTS = (50.0, 50.0, 10.0, 10.0, 1.0)
TERMINAL_WEIGHTS = (200.0, 200.0, 30.0, 30.0)
EFFORT_WEIGHTS = (0.5, 0.5)
CHANGE_WEIGHTS = (10.0, 10.0)


class SlowStage(NamedTuple):
    """The columns that follow the five reference states, for a vehicle that steers slowly."""

    wheelbase: Any
    """The one with which a bicycle would turn as widely as the vehicle does at that speed."""
    lag: Any
    extra_speed: Any
    """How much faster it goes when the stage's steering acts than when its acceleration does."""
    steer_rate: Any
    """The one that follows the path. Only a departure from it costs effort."""
    effort_factor: Any
    yaw_factor: Any
    """These two multiply that departure and the error in yaw."""


class Solver(Protocol):
    def solve(
        self, start: Sequence[float], reference: Sequence[float]
    ) -> tuple[float, float] | None:
        """The first input, or None on failure, after which the next solve starts afresh.

        `start` is the five states and the previous input. `reference` is HORIZON + 1 rows
        of five states, end to end.
        For slow steering, the set point follows the one, and a `SlowStage` each row of the other.
        """

    def prediction(self) -> Floats:
        """The states (HORIZON + 1, 5) of the last solution."""

    def reset(self) -> None:
        """Forget the warm start."""


def weights(spec: VehicleSpec) -> tuple[Floats, Floats]:
    """Of a stage's errors, inputs and changes of input, and of the last errors.

    A small vehicle counts as the car that it is a model of: under the same accelerations, its
    lengths shrink with its scale, and its times with the root of that.
    """
    scale = spec.scale
    errors = scale**-2, scale**-2, 1.0, 1 / scale, 1.0
    stage = np.array([*STATE_WEIGHTS, *EFFORT_WEIGHTS, *CHANGE_WEIGHTS])
    return stage * (*errors, 1.0, scale, scale, scale**2), np.array(TERMINAL_WEIGHTS) * errors[:4]


def lagging_step(
    discretisation: str,
    state: Vector,
    set_point: Any,
    control: Vector,
    stage: SlowStage,
    maths: ModuleType = math,
) -> Vector:
    """The next five states, with wheels that follow a ramping set point."""
    accel, rate = control
    trail = rate * stage.lag
    left_over = (state[4] - set_point + trail) * maths.exp(-CONTROL_PERIOD / stage.lag)
    steer = set_point + rate * CONTROL_PERIOD - trail + left_over
    turning = (steer - state[4]) / CONTROL_PERIOD
    step = DISCRETISATIONS[discretisation]
    moving = *state[:3], state[3] + stage.extra_speed, state[4]
    x, y, yaw, speed, steer = step(moving, (accel, turning), stage.wheelbase, CONTROL_PERIOD, maths)
    return x, y, yaw, speed - stage.extra_speed, steer
