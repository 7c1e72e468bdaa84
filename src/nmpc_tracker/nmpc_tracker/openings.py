"""A grant, of which a part may open with time as other vehicles are sure to move on."""

import math
from typing import NamedTuple

import numpy as np

from intersection_core.arrays import Floats
from intersection_core.contract import CONTROL_LIFETIME, CONTROL_PERIOD
from intersection_core.messages import Clearance

_NONE: Floats = np.empty(0)
_ROUNDING = 1e-6  # seconds


class Barriers(NamedTuple):
    """For so many seconds from the last state, the vehicle may go only so many metres."""

    seconds: Floats
    rooms: Floats


class Openings:
    """Its clock never runs ahead of true time, whatever the stamps do."""

    def __init__(self) -> None:
        self._clock, self._stamp, self._usual = 0.0, math.nan, CONTROL_PERIOD
        self.cut_to(-math.inf)

    def cut_to(self, progress: float) -> None:
        self.open_to = self._timed_to = progress
        self._times = self._places = _NONE
        self._untimed: Clearance | None = None

    @property
    def end(self) -> float:
        """How far the grant reaches once all of it has opened."""
        untimed = self._untimed.opens_to[-1] if self._untimed else -math.inf
        return max(self.open_to, self._timed_to, untimed)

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
        times, places = self._times, self._places
        if new := self._untimed:
            # The planner may have seen a newer state, and one that is answered again is not new.
            since = min(new.time - stamp, CONTROL_LIFETIME) if elapsed else CONTROL_LIFETIME
            received = self._clock + max(age, since, 0.0)
            times = np.concatenate([times, np.add(new.opens_after, received)])
            order = times.argsort(kind="stable")
            times, places = times[order], np.concatenate([places, new.opens_to])[order]
            self._timed_to, self._untimed = self.end, None
        if len(places):
            if due := times.searchsorted(self._clock + _ROUNDING):
                self.open_to = max(self.open_to, float(places[:due].max()))
            gains = places > np.maximum.accumulate(np.concatenate([[self.open_to], places[:-1]]))
            self._times, self._places = times[gains], places[gains]

    def barriers(self, progress: float) -> Barriers | None:
        """As seen from `progress`. None if the whole grant is open."""
        if not len(self._places):
            return None
        places = np.concatenate([[self.open_to], self._places[:-1]])
        return Barriers(self._times - self._clock, places - progress)


def _is_sound(clearance: Clearance) -> bool:
    times, places = clearance.opens_after, clearance.opens_to
    finite = len(times) == len(places) and math.isfinite(sum(times) + sum(places))
    return finite and min(times) >= 0 and max(places) == places[-1]
