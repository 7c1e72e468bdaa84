"""One vehicle's part of a plan."""

import math
from typing import Final

from intersection_core.arrays import Floats
from intersection_core.contract import CONTROL_PERIOD
from intersection_core.lookup import Table, table_of
from nmpc_tracker.solvers.problem import HORIZON

_READ_AHEAD: Final = 3.0  # seconds beyond the horizon


class Schedule:
    """Only the next seconds are read, as a newer plan mostly comes long before the rest is due."""

    def __init__(self, times: Floats, progress: Floats) -> None:
        self._times, self._progress = times, progress
        self._read: Table | None = None
        self._read_at = math.nan

    def over_horizon(self, time: float, less: float) -> list[float]:
        """The progress at each step from this time on, `less` so much."""
        read = self._read
        if read is None or not 0 <= time - self._read_at < _READ_AHEAD:
            read = self._read_from(time)
        return [read.value(1, time + CONTROL_PERIOD * k) - less for k in range(HORIZON + 1)]

    def _read_from(self, time: float) -> Table:
        until = time + HORIZON * CONTROL_PERIOD + _READ_AHEAD
        first = max(int(self._times.searchsorted(time)) - 1, 0)
        end = max(int(self._times.searchsorted(until, "right")), first) + 1
        self._read = read = table_of(self._times[first:end], self._progress[first:end])
        self._read_at = time
        return read
