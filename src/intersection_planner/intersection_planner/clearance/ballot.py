"""Which of several planners the trackers obey."""

from intersection_core.contract import CONTROL_PERIOD
from intersection_core.messages import TrackerStatus
from intersection_core.names import fresh_name

_PATIENCE = round(3.0 / CONTROL_PERIOD)


class Ballot:
    """Trackers obey the largest epoch, and within it the largest name.

    A new planner outbids what it finds, once. After that it stands by while a rival is heard.
    """

    def __init__(self, epoch: int) -> None:
        self.epoch, self.name = epoch, fresh_name()
        self.may_outbid = True
        self._rival: tuple[int, int, int] | None = None
        self._rival_silent_for = 0

    @property
    def stands_by(self) -> bool:
        return self._rival is not None

    def names_another(self, status: TrackerStatus) -> bool:
        return status.planner not in (0, self.name)

    def is_obeyed_in(self, status: TrackerStatus) -> bool:
        ours = status.epoch == self.epoch and not self.names_another(status)
        if not ours and (status.epoch, status.planner) > (self.epoch, self.name):
            heard = status.epoch, status.planner, status.sequence
            if self._rival is None or heard > self._rival:
                self._rival, self._rival_silent_for = heard, 0
        return ours and not self.stands_by

    def takes_over(self) -> bool:
        """Call this once a step. True if a new epoch has begun, in which no grant is known."""
        if self._rival is None:
            return False
        self._rival_silent_for += 1
        if not self.may_outbid and self._rival_silent_for <= _PATIENCE:
            return False
        self.epoch, self._rival, self.may_outbid = self._rival[0] + 1, None, False
        return True
