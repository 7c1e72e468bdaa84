"""Notice vehicles that fall behind the plan, and judge how fast they can still go."""

import math
from collections import deque
from typing import Final

from intersection_core.arrays import Floats
from intersection_core.contract import CONTROL_PERIOD
from intersection_core.speed_limits import planned_stopping_distance
from intersection_planner.clearance.record import Record
from intersection_planner.clearance.stages import STOPPING
from intersection_planner.objects.heed import Heed

_PATIENCE: Final = 1.0  # seconds, on top of the round trip
_BEHIND: Final = 0.1  # in vehicle lengths
_SLOW: Final = 0.7  # of the speed limit
_OVERDUE: Final = 60.0  # seconds lost on the road, after which nobody overtakes it in the order
_LONG_BARRED: Final = round(1.0 / CONTROL_PERIOD)


class Lateness:
    """Of one vehicle in the order."""

    def __init__(self, record: Record) -> None:
        self._record = record
        self.planned: tuple[Floats, Floats] | None = None
        """Its times and progress in the newest plan."""
        self.pace = math.inf
        """The speed that it seems able to reach: 0 if stalled, inf if sound."""
        self.bar = math.inf
        """Where an obstacle has stopped its trip for some time; or inf."""
        self.delay = 0.0, 0.0
        """Where it waits for an object to pass, and for how many more seconds; or 0."""
        self.is_awaited = self._planned_as_awaited = False
        self._planned_to_go_at = self._planned_to_wait_at = -math.inf
        self._speeds: deque[tuple[float, float]] = deque(maxlen=1000)
        self._entered: tuple[float, float] | None = None
        self._barred_for = 0
        self._planned_as_stuck = self._recalled = False

    @property
    def overdue(self) -> bool:
        record, claim = self._record, self._record.holding.ordered
        time, progress = self._entered or (record.time, claim.measured)
        return (
            record.time - time - (claim.measured - progress) / claim.trip.spec.max_speed > _OVERDUE
        )

    @property
    def is_news(self) -> bool:
        return self._planned_as_stuck != self._stuck

    @property
    def has_news_of_objects(self) -> bool:
        place, seconds = self.delay
        planned = max(self._planned_to_go_at - self._record.time, 0.0)
        moved = abs(place - self._planned_to_wait_at) > self._record.trip.spec.length
        is_other = abs(seconds - planned) > _PATIENCE or (moved and seconds > 0)
        return is_other or (self.is_awaited and not self._planned_as_awaited)

    @property
    def _stuck(self) -> bool:
        return self.pace == 0 or self.bar < math.inf

    def note_planned(self) -> None:
        self._planned_as_stuck, self._planned_as_awaited = self._stuck, self.is_awaited
        self._planned_to_wait_at = self.delay[0]
        self._planned_to_go_at = self._record.time + self.delay[1] if self.delay[1] else -math.inf

    def heed(self, heed: Heed) -> None:
        self.delay = (heed.wait_at, heed.wait_for) if heed.wait_for < math.inf else (0.0, 0.0)
        self.is_awaited = heed.is_awaited

    def judge(self, limit: float, bar: float) -> float:
        """Refresh `pace` and `bar`. Returns the seconds by which it is behind the plan."""
        record, claim = self._record, self._record.holding.ordered
        spec = claim.trip.spec
        self._barred_for = self._barred_for + 1 if bar < math.inf else 0
        self.bar = bar if self._barred_for >= _LONG_BARRED else math.inf
        if not record.outside:
            self._entered = self._entered or (record.time, claim.measured)
        beyond = claim.measured + 2 * spec.slack + _BEHIND * spec.length
        if self.planned is None or beyond >= claim.trip.goal:
            self.pace = math.inf
            return 0.0
        times, progress = self.planned
        late = record.time - float(times[min(int(progress.searchsorted(beyond)), len(times) - 1)])
        room = min(limit, bar) - beyond - planned_stopping_distance(2 * claim.speed, spec)
        self.pace = self._pace(hindered=room < 0 or record.outside, late=late > 0)
        return late

    def recall_if_hoarding(self) -> None:
        """Once for each spell in which it stalls, or crawls with a grant for a far higher speed."""
        record, claim = self._record, self._record.holding.ordered
        if self.pace == math.inf:
            if self._recalled:
                record.recall_wanted = self._recalled = False
        elif not (self._recalled or record.silent or record.outside):
            needed = claim.wanted(record.reports.round_trip) + claim.trip.spec.length / 2
            if self.pace == 0 or claim.granted > needed:
                record.recall_wanted = self._recalled = True

    def _pace(self, hindered: bool, late: bool) -> float:
        record, claim = self._record, self._record.holding.ordered
        spec, speeds, time = claim.trip.spec, self._speeds, record.time
        stands = claim.speed <= spec.rest_speed
        if claim.astray or record.silent or (stands and record.stage in STOPPING):
            return 0.0
        if self.pace == 0 and stands:
            return 0.0
        if hindered or not (late or self.pace < math.inf) or (speeds and time < speeds[-1][0]):
            speeds.clear()
            return math.inf
        speeds.append((time, claim.speed))
        patience = _PATIENCE + record.reports.round_trip + 3 * spec.actuator_lag + spec.odometry_age
        if time - speeds[0][0] < patience:
            return math.inf
        while time - speeds[1][0] >= patience:
            speeds.popleft()
        fastest = max(speed for _, speed in speeds)
        if fastest <= spec.rest_speed:
            return 0.0
        allowed = claim.speed_limit_at(claim.measured)
        steady = abs(claim.speed - speeds[0][1]) < 0.1 * spec.max_accel * patience
        return fastest if steady and fastest < _SLOW * allowed else math.inf
