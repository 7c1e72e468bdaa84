"""Whether the vehicle is on the road. In any doubt it is, as only then is it kept clear of."""

import math
from enum import Enum, auto

from intersection_core.messages import VehicleState
from nmpc_tracker.bridge.settings import BridgeSettings


class Place(Enum):
    OUTSIDE = auto()
    ON_ROAD = auto()
    WITHDRAWN = auto()


class Presence:
    def __init__(self, settings: BridgeSettings) -> None:
        self._spec = settings.spec
        trip = settings.trip("outside") if settings.outside else None
        self._waiting_place = trip.path.pose(trip.start)[:2] if trip else None
        self.join(None)

    def join(self, state: VehicleState | None) -> None:
        self.place = Place.OUTSIDE if self._waiting_place else Place.ON_ROAD
        if state:
            self.observe(state)

    def observe(self, state: VehicleState) -> None:
        """A bridge that restarts halfway through a trip must not say that its vehicle waits."""
        if self._waiting_place:
            away = math.dist(self._waiting_place, (state.x, state.y)) > self._spec.width / 2
            if away or abs(state.speed) > self._spec.rest_speed:
                self.enter()

    def enter(self) -> None:
        if self.place is Place.OUTSIDE:
            self.place = Place.ON_ROAD

    def withdraw(self) -> None:
        self.place = Place.WITHDRAWN
