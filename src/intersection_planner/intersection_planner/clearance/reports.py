"""What one vehicle's tracker has said, in the order in which it said it."""

from typing import Final

from intersection_core.contract import CONTROL_PERIOD
from intersection_core.messages import TrackerStatus
from intersection_core.pose_watch import SETTLING_TIME
from intersection_planner.clearance.claim import LONGEST_ROUND_TRIP

_ROUND_TRIP_MEMORY: Final = 0.98
_VISITS_KEPT: Final = 8


class Reports:
    """The planner's own sequence numbers, echoed back, order them. No clock does."""

    def __init__(self, since: int) -> None:
        self.newest: TrackerStatus | None = None
        self.heard_at = since
        self.round_trip = CONTROL_PERIOD
        self._since = since
        self._visits: dict[int, tuple[int, int]] = {}
        """The sequence at which each was first heard here, and the newest that it has heard."""
        self._twins_at: int | None = None

    def hear(self, status: TrackerStatus, sequence: int) -> None:
        """`sequence` is that of the newest clearance."""
        if not self._since < status.sequence <= sequence:
            return
        self._look_for_twins(status, sequence)
        last = self.newest
        if last and status.sequence <= last.sequence:
            if status.sequence < last.sequence or status.visit != last.visit:
                return
            if status.time < last.time:
                return
        self.newest, self.heard_at = status, sequence
        age = (sequence - status.sequence + 1) * CONTROL_PERIOD
        self.round_trip = min(max(age, _ROUND_TRIP_MEMORY * self.round_trip), LONGEST_ROUND_TRIP)

    def has_twins(self, sequence: int) -> bool:
        """Whether two trackers have lately spoken for this vehicle at once."""
        lately = SETTLING_TIME / CONTROL_PERIOD
        return self._twins_at is not None and sequence - self._twins_at < lately

    def _look_for_twins(self, status: TrackerStatus, sequence: int) -> None:
        first, newest = self._visits.pop(status.visit, (sequence, 0))
        # Each has heard a clearance that was sent after the other had spoken.
        if status.sequence > newest and any(
            status.sequence > other_first and other_newest > first
            for other_first, other_newest in self._visits.values()
        ):
            self._twins_at = sequence
        self._visits[status.visit] = first, max(newest, status.sequence)
        if len(self._visits) > _VISITS_KEPT:
            del self._visits[next(iter(self._visits))]
