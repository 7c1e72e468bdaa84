"""Steering for wheels that do at once what they are told, as in the paper."""

import math
from typing import Final

from intersection_core.contract import CONTROL_LIFETIME, CONTROL_PERIOD
from intersection_core.messages import VehicleState
from intersection_core.progress import PathFix
from intersection_core.vehicle import VehicleSpec
from nmpc_tracker import guard
from nmpc_tracker.course import Course

_STEERED_SHARE: Final = 0.4  # of the way from the rear axle to the front
# seconds of travel by which that is cut, as the horizon looks ahead instead
_LEVER_FADE: Final = 0.2
# of the least stray: the most offset that the NMPC is shown at a crawl
_MENDED_AT_ONCE: Final = 1 / 3
_MENDED_FADE: Final = 0.01  # seconds of travel by which that grows
_ON_COURSE: Final = 2e-3  # m, m/s and m/s^2 for a car: errors too small to mend
_STRAIGHT: Final = 1e-4  # rad, and rad/s


class Aim:
    """The vehicle at the moment when a new steering rate begins to act."""

    def __init__(
        self, state: VehicleState, fix: PathFix, set_point: float, speeds: list[float]
    ) -> None:
        self.state, self.fix, self.set_point = state, fix, set_point
        self.speeds = speeds
        """At each step of the horizon from then on."""


class Problem:
    """As `Solver.solve` takes it, with the place on the map that is its origin."""

    def __init__(
        self, start: list[float], reference: list[float], origin: tuple[float, float]
    ) -> None:
        self.start, self.reference, self.origin = start, reference, origin


class Helm:
    def __init__(self, spec: VehicleSpec) -> None:
        self._spec = spec

    def observe(self, state: VehicleState, smooth: VehicleState, trusted: bool) -> VehicleState:
        """Call this with every usable state. Returns the best estimate of it."""
        return smooth

    def aim(self, course: Course, smooth: VehicleState, fix: PathFix, speeds: list[float]) -> Aim:
        """`speeds` are the reference's."""
        return Aim(smooth, fix, smooth.steer, speeds)

    def mistiming(self) -> float:
        """Seconds by which its steering has proved to be further off than the plan allows for."""
        return 0.0

    def problem(
        self,
        course: Course,
        aim: Aim,
        places: list[float],
        speeds: list[float],
        previous: tuple[float, float],
    ) -> Problem:
        spec, state, fix = self._spec, aim.state, aim.fix
        reference = course.reference.states(places, speeds, state.x, state.y)
        steer = max(min(state.steer, spec.max_steer), -spec.max_steer)
        # Brakes that hold a standing vehicle are no input to carry on from.
        accel = previous[0] if speeds[0] > spec.rest_speed else max(previous[0], 0.0)
        # The cost is of the rear axle, so at a low speed it would swing the front out to mend a few
        # centimetres there. The error to the side is therefore taken further forward.
        lever = max(_STEERED_SHARE * spec.front - _LEVER_FADE * speeds[0], 0.0)
        aside, along = lever * math.sin(fix.heading_error), reference[2]
        # Mending a large offset at once would swing the front out on the other side.
        most = _MENDED_AT_ONCE * spec.least_stray + _MENDED_FADE * speeds[0]
        aside += max(min(fix.lateral_error, most), -most) - fix.lateral_error
        x, y = -aside * math.sin(along), aside * math.cos(along)
        start = [x, y, along + fix.heading_error, speeds[0], steer, accel, previous[1]]
        return Problem(start, reference, (state.x - x, state.y - y))

    def only_cruises(self, problem: Problem) -> bool:
        """Whether it is on a straight reference of one speed, so that the best input is none."""
        start, reference, size = problem.start, problem.reference, self._spec.scale
        yaw, speed = reference[2], reference[3]
        aside = (start[1] - reference[1]) * math.cos(yaw) - (start[0] - reference[0]) * math.sin(
            yaw
        )
        turning = abs(start[2] - yaw) + abs(start[4]) + abs(start[6])
        if not (abs(aside) + abs(start[5]) < _ON_COURSE * size and turning < _STRAIGHT):
            return False
        for row in range(0, len(reference), 5):
            bend = abs(reference[row + 2] - yaw) + abs(reference[row + 4])
            if not (bend < _STRAIGHT and abs(reference[row + 3] - speed) < _ON_COURSE * size):
                return False
        return speed > self._spec.rest_speed

    def home(self, course: Course, aim: Aim) -> float:
        """Without a solution, the path's own steering angle is the best guess."""
        ahead = aim.fix.progress + aim.state.speed * (CONTROL_PERIOD + self._spec.steer_lag)
        steer = course.trip.path.steer(ahead, self._spec.wheelbase)
        return (steer - aim.set_point) / CONTROL_PERIOD

    def safe_rate(
        self,
        course: Course,
        aim: Aim,
        margin: float,
        lagging: float,
        wanted: tuple[float, float],
        previous: tuple[float, float],
    ) -> float:
        """It goes by the smoothed speed, as steering that jitters against a limit runs wide."""
        trip, spec, speed = course.trip, self._spec, max(aim.state.speed, 0.0)
        along = trip.path.curve.steer(aim.fix.progress + speed * CONTROL_LIFETIME, spec.wheelbase)
        rate = guard.sparing_the_tail(trip, aim.fix, along, aim.set_point, wanted[1], margin)
        widest = guard.widest_steer(spec, speed + lagging, wanted[0], previous[0], along)
        return guard.steer_rate_within(spec, aim.set_point, rate, previous[1], widest)

    def stop_steering(
        self, course: Course, fix: PathFix, aim: Aim, distance: float
    ) -> tuple[tuple[float, ...], float]:
        """Angles for a stop with no further control, from `fix` on, and their spacing."""
        return course.reference.stop_steering(fix.progress, distance)
