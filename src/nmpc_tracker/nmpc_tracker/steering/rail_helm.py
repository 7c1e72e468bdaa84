"""On a rail there is nothing to steer, so the reference's next speed stands in for the NMPC."""

from collections.abc import Sequence

import numpy as np

from intersection_core.arrays import Floats
from intersection_core.contract import CONTROL_PERIOD
from intersection_core.progress import PathFix
from nmpc_tracker.course import Course
from nmpc_tracker.steering.helm import Aim, Helm, Problem


class RailHelm(Helm):
    def problem(
        self,
        course: Course,
        aim: Aim,
        places: list[float],
        speeds: list[float],
        previous: tuple[float, float],
    ) -> Problem:
        return Problem(speeds[:1], speeds[1:2], (aim.state.x, aim.state.y))

    def only_cruises(self, problem: Problem) -> bool:
        return False

    def safe_rate(
        self,
        course: Course,
        aim: Aim,
        margin: float,
        lagging: float,
        wanted: tuple[float, float],
        previous: tuple[float, float],
    ) -> float:
        return 0.0

    def stop_steering(
        self, course: Course, fix: PathFix, aim: Aim, distance: float
    ) -> tuple[tuple[float, ...], float]:
        return (), 0.0


class NextSpeed:
    """The solver for `RailHelm`'s problems."""

    def solve(self, start: Sequence[float], reference: Sequence[float]) -> tuple[float, float]:
        return (reference[0] - start[0]) / CONTROL_PERIOD, 0.0

    def prediction(self) -> Floats:
        return np.zeros((1, 5))

    def reset(self) -> None:
        """It remembers nothing."""
