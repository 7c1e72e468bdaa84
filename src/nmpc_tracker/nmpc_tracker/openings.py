"""A grant, of which a part may open with time as other vehicles are sure to move on."""

import math
from typing import Final

from intersection_core.contract import CONTROL_LIFETIME, CONTROL_PERIOD
from intersection_core.extremes import most
from intersection_core.messages import Clearance

_ROUNDING: Final = 1e-6  # seconds


class Barriers:
    """For so many `seconds` from the last state, the vehicle has only so much `room`."""

    def __init__(
        self, times: list[float], places: list[float], open_to: float, now: float, progress: float
    ) -> None:
        self._times, self._places, self._open_to = times, places, open_to
        self._now, self._progress, self.count = now, progress, len(times)

    def seconds(self, barrier: int) -> float:
        return self._times[barrier] - self._now

    def room(self, barrier: int) -> float:
        return (self._places[barrier - 1] if barrier else self._open_to) - self._progress


class Openings:
    """Its clock never runs ahead of true time, whatever the stamps do."""

    def __init__(self) -> None:
        self._clock, self._stamp, self._usual = 0.0, math.nan, CONTROL_PERIOD
        self.cut_to(-math.inf)

    def cut_to(self, progress: float) -> None:
        self.open_to = self._timed_to = progress
        self._times: list[float] = []
        self._places: list[float] = []
        self._untimed: Clearance | None = None

    @property
    def end(self) -> float:
        """How far the grant reaches once all of it has opened."""
        untimed = self._untimed.opens_to[-1] if self._untimed is not None else -math.inf
        return most(self.open_to, self._timed_to, untimed)

    def add(self, clearance: Clearance) -> None:
        """Its time begins with the next state, which is the first moment known to be later."""
        self.open_to = max(self.open_to, clearance.progress)
        if clearance.opens_to and _is_sound(clearance):
            self._untimed = clearance

    def advance(self, stamp: float, age: float) -> None:
        """Call this with each state. A gap may be a jump of the clock, and counts for nothing."""
        elapsed, self._stamp = stamp - self._stamp, stamp
        if elapsed > 0:
            self._clock += min(elapsed, CONTROL_PERIOD) if elapsed < 1.5 * self._usual else 0.0
            self._usual = max(elapsed, CONTROL_PERIOD)
        if new := self._untimed:
            # The planner may have seen a newer state, and one that is answered again is not new.
            since = min(new.time - stamp, CONTROL_LIFETIME) if elapsed else CONTROL_LIFETIME
            self._timed_to, self._untimed = self.end, None
            self._merge(new.opens_after, new.opens_to, self._clock + most(age, since, 0.0))
        elif self._times:
            self._merge((), (), 0.0)

    def barriers(self, progress: float) -> Barriers | None:
        """As seen from `progress`. None if the whole grant is open."""
        if not self._times:
            return None
        return Barriers(self._times, self._places, self.open_to, self._clock, progress)

    def _merge(self, after: tuple[float, ...], to: tuple[float, ...], received: float) -> None:
        """Open what is due, and keep in the order of time whatever opens more."""
        times, places, old, new, reached = self._times, self._places, 0, 0, self.open_to
        self._times, self._places = [], []
        while old < len(times) or new < len(after):
            if new == len(after) or (old < len(times) and times[old] <= after[new] + received):
                time, place, old = times[old], places[old], old + 1
            else:
                time, place, new = after[new] + received, to[new], new + 1
            if place > reached:
                reached = place
                if time < self._clock + _ROUNDING:
                    self.open_to = place
                else:
                    self._times.append(time)
                    self._places.append(place)


def _is_sound(clearance: Clearance) -> bool:
    times, places, earliest = clearance.opens_after, clearance.opens_to, 0.0
    if len(times) != len(places):
        return False
    for k in range(len(times)):
        if not (earliest <= times[k] < math.inf and -math.inf < places[k] <= places[-1] < math.inf):
            return False
        earliest = times[k]
    return True
