"""The states that the NMPC tracks: the plan's speeds, within the curves and the clearance."""

from bisect import bisect_left

import numpy as np

from intersection_core import contract
from intersection_core.arrays import Floats
from intersection_core.contract import CONTROL_PERIOD
from intersection_core.speed_limits import stoppable_speed
from intersection_core.trip import Trip
from nmpc_tracker.problem import HORIZON

_CATCH_UP = 1.0  # m/s of extra speed for each metre behind the plan
_NEAR_ENOUGH = contract.STOP_TOLERANCE / 4
_STEPS = CONTROL_PERIOD * np.arange(HORIZON + 1)
_STOP_SAMPLES = np.linspace(0.0, 1.0, 12)


class Reference:
    """It starts from where the vehicle is, so a late vehicle never chases a far-off point."""

    def __init__(self, trip: Trip) -> None:
        self._trip, path = trip, trip.path
        self._along, self._limits = path.progress.tolist(), trip.speed_limits.tolist()
        self._steer = np.arctan(trip.spec.wheelbase * path.curvature)
        # Straight on beyond both ends, further than any horizon reaches.
        beyond = 10 * (trip.spec.length + trip.spec.max_speed * _STEPS[-1])
        self._samples = np.concatenate([[-beyond], path.progress, [path.length + beyond]])
        poses = path.poses(self._samples)
        # Complex numbers let one interpolation serve two columns.
        self._position = poses[:, 0] + 1j * poses[:, 1]
        self._angles = poses[:, 2] + 1j * np.pad(self._steer, 1, mode="edge")
        self._plan: tuple[Floats, Floats] | None = None

    @property
    def has_plan(self) -> bool:
        return self._plan is not None

    def follow(self, times: Floats, progress: Floats) -> None:
        self._plan = times, np.ascontiguousarray(progress)

    def speeds(
        self, time: float, progress: float, speed: float, stop: float
    ) -> tuple[list[float], list[float]]:
        """Progress and speed at each step of the horizon, always able to halt at `stop`."""
        spec, along, limits = self._trip.spec, self._along, self._limits
        planned = np.interp(time + _STEPS, *self._plan).tolist() if self._plan else None
        finished = self._trip.goal - 1e-6
        braking = contract.PLANNED_BRAKING * spec.max_decel
        faster, slower = spec.max_accel * CONTROL_PERIOD, spec.max_decel * CONTROL_PERIOD
        last = len(along) - 1
        places, speeds = [progress], [speed]
        for k in range(HORIZON):
            ahead = progress + speed * CONTROL_PERIOD
            wanted = 0.0
            if planned and stop - ahead > _NEAR_ENOUGH:
                wanted = min(
                    speed + faster,
                    limits[bisect_left(along, ahead, 0, last)],
                    stoppable_speed(stop - ahead, braking, contract.REFERENCE_REACTION),
                )
                if planned[k + 1] < finished:
                    pace = (planned[k + 1] - planned[k]) / CONTROL_PERIOD
                    wanted = min(wanted, pace + _CATCH_UP * (planned[k] - progress))
            wanted = max(wanted, speed - slower, 0.0)
            progress += (speed + wanted) * (CONTROL_PERIOD / 2)
            speed = wanted
            places.append(progress)
            speeds.append(speed)
        return places, speeds

    def states(self, places: list[float], speeds: list[float], x: float, y: float) -> Floats:
        """(HORIZON + 1, 5), with (x, y) as the origin. Yaw does not wrap."""
        at = np.array(places)
        position = np.interp(at, self._samples, self._position) - complex(x, y)
        angles = np.interp(at, self._samples, self._angles)
        states = np.empty((HORIZON + 1, 5))
        states[:, 0], states[:, 1] = position.real, position.imag
        states[:, 2], states[:, 3], states[:, 4] = angles.real, speeds, angles.imag
        return states

    def stop_steering(self, progress: float, distance: float) -> tuple[tuple[float, ...], float]:
        """Steering angles that keep to the path over `distance`, and their spacing."""
        angles = np.interp(
            progress + distance * _STOP_SAMPLES, self._trip.path.progress, self._steer
        )
        return tuple(angles.tolist()), distance / (len(_STOP_SAMPLES) - 1)
