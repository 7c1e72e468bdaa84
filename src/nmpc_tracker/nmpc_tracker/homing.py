"""Decide when a vehicle that stands off its path is to steer back, and from where."""

import math
from typing import Final

import numpy as np

from intersection_core.contract import CONTROL_PERIOD
from intersection_core.messages import VehicleState
from intersection_core.progress import meter_for_new_path
from intersection_core.trip import Trip
from intersection_core.way_back import Departure, way_back

_STANDING: Final = round(
    1.0 / CONTROL_PERIOD
)  # states, over which the noise in its pose is averaged
_MOST_STRAYS: Final = 4  # on the move, on one trip


class Homing:
    """One that keeps straying cannot hold its margin at that speed. It slows, and then gives up."""

    def __init__(self, announced: Trip) -> None:
        self.announce(announced)

    def announce(self, trip: Trip) -> None:
        self.announced = trip
        self.departure: tuple[float, ...] = ()
        """Of the way back that is wanted in place of the announced trip, if one is."""
        self.highest_speed = math.inf
        self._states: list[VehicleState] = []
        self._strays, self._strayed_at = 0, 0.0

    def note_astray(self, state: VehicleState) -> None:
        if state.speed > self.announced.spec.rest_speed:
            self._strayed_at = max(self._strayed_at, state.speed)

    def wait_afresh(self) -> None:
        self._states.clear()

    def observe(self, state: VehicleState, is_off: bool, near: float, reach: float) -> Trip | None:
        """A new way back, once the vehicle has stood off the trip that it wants for a while.

        `near` is roughly its progress on the announced trip, and `reach` the furthest that it may
        be from that.
        """
        trip, states = self.announced, self._states
        if not is_off or abs(state.speed) > trip.spec.rest_speed or state.outside or state.left:
            states.clear()
        elif not states or state.time != states[-1].time:
            states.append(state)
        if len(states) < _STANDING or (self._strayed_at and self._strays == _MOST_STRAYS):
            del states[:-_STANDING]
            return None
        x, y, yaws, _, steer = np.array([each[1:6] for each in states]).T
        yaw = math.atan2(np.sin(yaws).sum(), np.cos(yaws).sum())
        mean = state._replace(x=float(x.mean()), y=float(y.mean()), yaw=yaw)
        states.clear()
        fix = meter_for_new_path(trip, mean, near).measure(mean)
        departure = Departure(trip.checksum, fix.progress, *mean[1:4], float(steer[-1]))
        found = way_back(trip, departure) if abs(fix.lateral_error) <= reach else None
        if found:
            self.departure = tuple(map(float, departure))
            self._count_stray()
        return found

    def _count_stray(self) -> None:
        """The first may have been a knock."""
        if self._strayed_at and self._strays:
            slower = max(
                min(self._strayed_at, self.highest_speed) / 2, self.announced.spec.creep_speed
            )
            self.highest_speed = slower
        self._strays, self._strayed_at = self._strays + bool(self._strayed_at), 0.0
