"""One sensor's reports: how old each is, and whether they have stopped."""

import math
from collections import deque
from collections.abc import Sequence

from intersection_core.objects import TrackedObject
from intersection_core.site import Sensor
from intersection_planner.objects.bounds import MEMORY
from intersection_planner.objects.tracks import Track, followed

_QUICKEST_OF = 10.0  # seconds
_FORGOTTEN_AFTER = 3.0  # seconds of silence
_TO_BELIEVE_A_RESET = 3  # reports


class Feed:
    """The sensor's clock need not agree with any other. A report is as old as the declared delay,
    and older by as much as it took longer than the quickest of the last ones."""

    def __init__(self, sensor: Sensor, is_declared: bool) -> None:
        self.sensor, self.is_declared = sensor, is_declared
        self.tracks: list[Track] = []
        self._heard_at = -math.inf
        """When the newest report would have come, had it been quick."""
        self._stamp = -math.inf
        self._offsets: deque[tuple[float, float]] = deque()
        self._older: list[float] = []
        self._heard_for = self._to_make_up = 0.0

    def is_silent(self, now: float) -> bool:
        """Also for a while after it was, as any one report may miss somebody."""
        return self._is_overdue(now) or self._to_make_up > 1e-6

    def note_step(self, now: float, elapsed: float, is_needed: bool) -> None:
        if self._is_overdue(now):
            self._to_make_up = min(self._to_make_up + elapsed * is_needed, MEMORY)
        else:
            self._to_make_up = max(self._to_make_up - elapsed, 0.0)
            self._heard_for += elapsed

    def catch_up(self) -> None:
        """With what an earlier planner remembered."""
        self._to_make_up = max(self._to_make_up, MEMORY - self._heard_for)

    def is_forgotten(self, now: float) -> bool:
        return now - self._heard_at > _FORGOTTEN_AFTER + 1e-6

    def hear(
        self, report: Sequence[TrackedObject], stamp: float | None, age: float, now: float
    ) -> None:
        late = 0.0 if stamp is None else self._lateness(stamp, now)
        if late is None:
            return
        delay = self.sensor.delay
        time = now - max(delay + late, age)
        self._heard_at = max(self._heard_at, now - late)
        self.tracks = followed(self.tracks, report, time if stamp is None else stamp, time)

    def _is_overdue(self, now: float) -> bool:
        return now - self._heard_at > self.sensor.timeout + 1e-6

    def _lateness(self, stamp: float, now: float) -> float | None:
        """None for one that is repeated, or has been overtaken."""
        offsets = self._offsets
        if stamp <= self._stamp:
            rises = bool(self._older) and stamp > self._older[-1]
            self._older = [*self._older, stamp] if rises else [stamp]
            if len(self._older) < _TO_BELIEVE_A_RESET or stamp == self._stamp:
                return None
            offsets.clear()
        self._stamp, self._older = stamp, []
        while offsets and offsets[-1][1] >= now - stamp:
            offsets.pop()
        offsets.append((now, now - stamp))
        while now - offsets[0][0] > _QUICKEST_OF:
            offsets.popleft()
        return now - stamp - offsets[0][1]
