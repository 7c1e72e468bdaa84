"""How the bridge's clock moves. A simulator's goes in steps, at any speed, or not at all."""

import math
from collections import deque

from intersection_core.contract import CONTROL_PERIOD
from nmpc_tracker.bridge.actuators import COMMAND_PERIOD

_STEPS_KEPT = 5
_LONGEST_STANDSTILL = 1.0  # seconds of wall time


class Pace:
    """One long step is a hiccup of the bridge. Several in a row are how its clock ticks."""

    def __init__(self) -> None:
        self._steps = deque([COMMAND_PERIOD], maxlen=_STEPS_KEPT)

    def note(self, elapsed: float) -> None:
        if elapsed > 0:
            self._steps.append(elapsed)

    @property
    def period(self) -> float:
        """Seconds for which the driver will hold a command."""
        return min(max(min(self._steps), COMMAND_PERIOD), CONTROL_PERIOD)


class ClockWatch:
    """No control expires on a clock that stands, and the vehicle may not be paused with it."""

    def __init__(self) -> None:
        self._now, self._moved_at = 0.0, -math.inf

    def stands(self, now: float, wall_time: float) -> bool:
        """A clock that has not yet left 0 stands too."""
        if now != self._now:
            self._now, self._moved_at = now, wall_time
        return wall_time - self._moved_at > _LONGEST_STANDSTILL
