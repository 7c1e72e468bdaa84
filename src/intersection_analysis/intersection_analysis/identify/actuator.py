"""The model of every actuator: a dead time, a lag whose rate is limited, and a second lag."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.signal import lfilter

from intersection_analysis.identify.drive import Drive
from intersection_core.arrays import Floats
from intersection_planner.compiled import kernel

UNLIMITED = 1e6
SHORTEST_LAG = 0.002

_FINEST_STEP, _COARSEST_STEP = 0.002, 0.004  # seconds
_USUAL_STEPS = 20_000
_PAUSE = 0.3  # seconds; a time-out in shorter gaps would pass for a weaker motor
_DWELL = 0.5  # seconds
_RUN_UP = 5.0  # seconds before the first odometry from which commands are replayed


@dataclass(frozen=True)
class Timeline:
    """Even steps over the drive, and the command that was in force in each."""

    times: Floats
    """At which each step ends."""
    step: float
    command: np.ndarray
    silence: Floats
    """Seconds since that command, or 0 if the next came without a pause."""

    @classmethod
    def of(cls, drive: Drive) -> "Timeline":
        sent, measured = drive.commands.times, drive.motion.times
        begin = max(sent[0], measured[0] - _RUN_UP)
        step = min(max(_FINEST_STEP, (measured[-1] - begin) / _USUAL_STEPS), _COARSEST_STEP)
        middles = np.arange(begin + step / 2, measured[-1] + step, step)
        command = np.searchsorted(sent, middles, side="right") - 1
        paused = np.diff(sent, append=measured[-1]) > _PAUSE
        return cls(middles + step / 2, step, command, (middles - sent[command]) * paused[command])

    def at(self, times: Floats, series: Floats) -> Floats:
        return np.asarray(np.interp(times, self.times, series))

    def smoothed(self, series: Floats, lag: float) -> Floats:
        if not lag:
            return series
        gain = self.step / (lag + self.step)
        return np.asarray(lfilter([gain], [1, gain - 1], series - series[0]) + series[0])


@kernel
def follow(
    targets: Floats,
    first: float,
    step: float,
    lags: tuple[float, float],
    rates: tuple[float, float, float],
    unattended: np.ndarray,
) -> Floats:
    """Lags and rates are those away from zero and towards it. The third rate is unattended."""
    away, towards = 1 - math.exp(-step / lags[0]), 1 - math.exp(-step / lags[1])
    values, value = np.empty_like(targets), first
    for k in range(len(targets)):
        error = targets[k] - value
        if error * value >= 0:
            change, most = error * away, rates[0] * step
        else:
            change, most = error * towards, rates[2 if unattended[k] else 1] * step
        # A value left to fade would become denormal, and those are slow.
        value = value + min(max(change, -most), most) if abs(error) > 1e-12 else targets[k]
        values[k] = value
    return values


def overdriven(targets: Floats, values: Floats, lag: float, rate: float) -> np.ndarray:
    """The steps in which the lag alone would be well beyond the limit, which then shows."""
    return np.asarray(np.abs(targets - values) > 1.3 * rate * max(lag, 0.02))


def is_held_down(commanded: Floats, values: Floats, ceiling: float, step: float) -> bool:
    """Whether it dwelt at the ceiling although clearly more was asked."""
    dwells = (np.abs(commanded) > 1.1 * ceiling) & (np.abs(values) > 0.99 * ceiling)
    return any((after - first) * step > _DWELL for first, after in spells(dwells))


def spells(flags: np.ndarray) -> list[tuple[int, int]]:
    """Each run of true values, as its first index and the one after its last."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))
