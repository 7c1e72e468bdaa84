"""A planner that starts must first learn who is on the road."""

import time
from collections.abc import Mapping

from intersection_planner.clearance.record import Record

_SETTLING_TIME = 3.0  # seconds without finding another vehicle on the road


class RollCall:
    """With a known count of vehicles there is no settling time: the coordinator counts them."""

    def __init__(self, count_is_known: bool) -> None:
        self._count_is_known = count_is_known
        self._found: set[str] = set()
        self._found_at = time.monotonic()

    def unheard(self, records: Mapping[str, Record], has_announcer: bool) -> str:
        """What holds up the first plan, because somebody unknown may be on the road; or nothing."""
        # Those outside do not count, or a stream would never settle. None enters without a planner.
        on_road = {
            name
            for name, record in records.items()
            if record.state and not (record.state.outside or record.state.left)
        }
        if on_road - self._found or not has_announcer:
            self._found, self._found_at = on_road, time.monotonic()
        settled = self._count_is_known or time.monotonic() - self._found_at > _SETTLING_TIME
        return "" if settled else "vehicles to announce themselves"
