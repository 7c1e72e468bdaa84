"""Delay, measured in one way for every simulator."""

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np

from intersection_core.arrays import Floats
from intersection_scenarios import Vehicle


def entry_kind(vehicle: Vehicle) -> Hashable:
    """Equal for vehicles that take the same time alone."""
    return vehicle.trip.kind, vehicle.trip.start, vehicle.speed


@dataclass(frozen=True)
class Outcome:
    """Seconds, for each vehicle. The arrival is None for one that had not arrived by the end."""

    departures: list[float]
    waits_outside: list[float]
    """Of those that arrived."""
    arrivals: list[float | None]
    alone: list[float]
    end: float
    collisions: int

    @property
    def served(self) -> int:
        return sum(time is not None for time in self.arrivals)

    @property
    def delays(self) -> Floats:
        """One that has not arrived counts as arriving at the end, which understates its delay."""
        arrivals = np.array([self.end if time is None else time for time in self.arrivals])
        late: Floats = arrivals - self.departures - self.alone
        return np.where([time is None for time in self.arrivals], np.maximum(late, 0.0), late)

    @property
    def mean_delay(self) -> float:
        return float(self.delays.mean())

    def per_hour(self, begin: float, end: float) -> float:
        count = sum(time is not None and begin <= time < end for time in self.arrivals)
        return 3600 * count / (end - begin)
