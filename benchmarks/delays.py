"""Delay and trip time, measured in one way for every simulator."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from statistics import fmean

import numpy as np

from intersection_core.arrays import Floats

SEEDS = (0, 1, 2)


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
    broken_limits: int = 0

    @property
    def unserved(self) -> int:
        return self.arrivals.count(None)

    @property
    def delays(self) -> Floats:
        """One that has not arrived counts as arriving at the end, which understates its delay."""
        arrivals = np.array([self.end if time is None else time for time in self.arrivals])
        late: Floats = arrivals - self.departures - self.alone
        return np.where([time is None for time in self.arrivals], np.maximum(late, 0.0), late)

    @property
    def mean_delay(self) -> float:
        return float(self.delays.mean())

    @property
    def mean_trip(self) -> float:
        return fmean(self.alone) + self.mean_delay

    def per_hour(self, begin: float, end: float) -> float:
        count = sum(time is not None and begin <= time < end for time in self.arrivals)
        return 3600 * count / (end - begin)


def spread(values: Iterable[float], digits: int = 1) -> str:
    """The mean over seeds, and in brackets the least and the most."""
    each = list(values)
    mean, least, most = (f"{of(each):.{digits}f}" for of in (fmean, min, max))
    return f"{mean} ({least} to {most})" if len(each) > 1 else mean


def our_faults(runs: Sequence[Outcome]) -> str:
    touching, broken = sum(r.collisions for r in runs), sum(r.broken_limits for r in runs)
    return f"In all our runs, {touching} pairs of bodies touched and {broken} limits were broken."
