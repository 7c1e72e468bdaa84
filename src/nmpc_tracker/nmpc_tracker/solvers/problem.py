"""The paper's optimal control problem, as both solvers see it."""

from collections.abc import Sequence
from typing import Protocol

from intersection_core.arrays import Floats

HORIZON = 20

# In the order x, y, yaw, speed, steer; and accel, steer_rate.
STATE_WEIGHTS = (50.0, 50.0, 10.0, 10.0, 1.0)
TERMINAL_WEIGHTS = (200.0, 200.0, 30.0, 30.0)
EFFORT_WEIGHTS = (0.5, 0.5)
CHANGE_WEIGHTS = (10.0, 10.0)


class Solver(Protocol):
    def solve(self, start: Sequence[float], reference: Floats) -> tuple[float, float] | None:
        """The first input, or None on failure, after which the next solve starts afresh.

        `start` is the five states and the previous input. `reference` is (HORIZON + 1, 5).
        """

    def prediction(self) -> Floats:
        """The states (HORIZON + 1, 5) of the last solution."""

    def reset(self) -> None:
        """Forget the warm start."""
