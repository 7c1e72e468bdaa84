"""Vehicles that depart after time 0 queue outside the place where they start."""

import math
from collections import deque
from collections.abc import Iterable

from intersection_core.contract import CONTROL_PERIOD
from intersection_scenarios import Vehicle

_NOTICE = 2 * CONTROL_PERIOD  # the handshake takes this long, so it begins before the departure


class Entrances:
    """Only the front of each queue is announced. It tells the planner how many wait behind it."""

    def __init__(self, vehicles: Iterable[Vehicle]) -> None:
        self._coming = deque(sorted((v for v in vehicles if v.depart > 0), key=lambda v: v.depart))
        self._queues: dict[tuple[int, int], deque[Vehicle]] = {}
        self._fronts: dict[str, tuple[int, int]] = {}

    @property
    def more_to_come(self) -> bool:
        return bool(self._coming)

    @property
    def next_notice(self) -> float:
        """When the next that is not yet in a queue announces itself; or inf."""
        return self._coming[0].depart - _NOTICE if self._coming else math.inf

    def unseen(self) -> list[tuple[Vehicle, str]]:
        """Those in a queue, each with the one at its front; then those that have not come."""
        fronts = {place: name for name, place in self._fronts.items()}
        queued = [
            (v, fronts.get(place, "")) for place, queue in self._queues.items() for v in queue
        ]
        return queued + [(vehicle, "") for vehicle in self._coming]

    def queued_behind(self) -> dict[str, int]:
        """For each vehicle at the front of a queue."""
        return {name: len(self._queues.get(place, ())) for name, place in self._fronts.items()}

    def entered(self, vehicle: str) -> None:
        del self._fronts[vehicle]

    def step_up(self, time: float) -> list[Vehicle]:
        """The vehicles that have now come to the front of a queue."""
        while self._coming and self._coming[0].depart <= time + _NOTICE + 1e-9:
            trip = self._coming[0].trip
            x, y, _ = trip.path.pose(trip.start)
            place = round(x / trip.spec.width), round(y / trip.spec.width)
            self._queues.setdefault(place, deque()).append(self._coming.popleft())
        fronts = []
        for place in [place for place in self._queues if place not in self._fronts.values()]:
            fronts.append(self._queues[place].popleft())
            self._fronts[fronts[-1].trip.id] = place
            if not self._queues[place]:
                del self._queues[place]
        return fronts
