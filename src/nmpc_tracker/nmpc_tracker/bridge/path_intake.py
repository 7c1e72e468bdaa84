"""From the paths of a planner such as Nav2's to trips.

That sends its path again and again, each time from where the vehicle is. A vehicle slows for
every new trip, so only a path that says something new becomes one.
"""

import math
from contextlib import suppress

import numpy as np

from intersection_core.arrays import Floats
from intersection_core.errors import InputError
from intersection_core.messages import VehicleState
from intersection_core.path import checked_points
from intersection_core.smoothing import MAX_PATH_LENGTH, lengths_along
from intersection_core.trip import Trip
from nmpc_tracker.bridge import polylines
from nmpc_tracker.bridge.grid_steps import without_grid_steps
from nmpc_tracker.bridge.settings import BridgeSettings
from nmpc_tracker.bridge.transforms import Transforms

_SAME_END = 0.5  # of the tolerance
_BLEND = 3.0  # vehicle lengths
_SPLICE_SPACING = 0.2  # wheelbases


class PathIntake:
    def __init__(self, vehicle: str, settings: BridgeSettings, transforms: Transforms) -> None:
        self._vehicle, self._settings, self._transforms = vehicle, settings, transforms
        self._tolerance = settings.path_tolerance or settings.width / 2
        self._waiting: tuple[str, Floats] | None = None
        self._newest: tuple[Trip, Floats] | None = None
        """With the path as it came."""
        self.refusal = ""
        """Why the last path is not driven; or nothing."""

    def follow(self, trip: Trip) -> None:
        """The newest trip, wherever it came from."""
        if self._newest is None or self._newest[0].checksum != trip.checksum:
            self._newest = trip, trip.points

    def receive(self, frame: str, points: Floats) -> None:
        if len(points):
            self._waiting = frame, points

    def proposal(self, now: float, state: VehicleState | None = None) -> Trip | None:
        """The new trip, if there is one. A path waits here until its frame can be placed."""
        if self._waiting is None:
            return None
        frame, points = self._waiting
        try:
            matrix = self._transforms.into_map(frame, now)
            self._waiting, self.refusal = None, ""
            return self._consider(points @ matrix[:2, :2].T + matrix[:2, 3], state)
        except InputError as error:
            self.refusal = str(error)
            return None

    def _consider(self, points: Floats, state: VehicleState | None) -> Trip | None:
        # Near its goal, Nav2 sends that point alone.
        points = checked_points(points.repeat(2, axis=0) if len(points) == 1 else points)
        length = lengths_along(points)[-1]
        if length > MAX_PATH_LENGTH:
            raise InputError(f"it is longer than {MAX_PATH_LENGTH:g} m")
        if self._newest and self._says_nothing_new(points, *self._newest):
            return None
        if length < self._settings.width / 2:
            raise InputError(f"it is only {length:.2f} m long")
        eased = without_grid_steps(points, self._settings.spec, self._tolerance)
        # A tracker changes over without braking only where old and new are one curve.
        trip = self._spliced(self._newest[0].points, eased) if self._newest else None
        if trip is None and state and eased is not points:
            # A grid's path starts in the middle of a cell, and so beside the vehicle.
            trip = self._spliced(self._straight_on(state), eased)
        trip = trip or self._settings.trip_along(self._vehicle, eased)
        self._newest = trip, points
        return trip

    def _says_nothing_new(self, points: Floats, trip: Trip, as_it_came: Floats) -> bool:
        tolerance = self._tolerance
        if math.dist(points[-1], as_it_came[-1]) > _SAME_END * tolerance:
            return False
        head = polylines.head_apart(points, as_it_came, tolerance)
        if not len(head):
            return True
        # A vehicle that rounds a corner is off the path as it came, and a new one starts there.
        curve = trip.path
        place = polylines.place_on(curve.points, head[-1], 2 * tolerance)
        if place is None:
            return False
        driven = curve.points[: max(int(curve.progress.searchsorted(place)), 1) + 1]
        return not len(polylines.head_apart(head, driven, tolerance))

    def _straight_on(self, state: VehicleState) -> Floats:
        x, y, reach = state.x, state.y, _BLEND * self._settings.length
        return np.array(
            [(x, y), (x + reach * math.cos(state.yaw), y + reach * math.sin(state.yaw))]
        )

    def _spliced(self, old: Floats, points: Floats) -> Trip | None:
        settings, spec = self._settings, self._settings.spec
        # These are metres along the path, which must then stay as it came.
        if settings.start or settings.goal or settings.parsed_stretches:
            return None
        dense = polylines.evenly(points, _SPLICE_SPACING * spec.wheelbase)
        with suppress(InputError):
            joined = polylines.spliced(old, dense, self._tolerance, _BLEND * spec.length)
            return None if joined is dense else settings.trip_along(self._vehicle, joined)
        return None
