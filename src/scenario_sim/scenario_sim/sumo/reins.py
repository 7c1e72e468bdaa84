"""What SUMO is told of one vehicle. Only changes are sent."""

import math
from contextlib import suppress
from typing import Any, Final

from intersection_core.contract import CONTROL_PERIOD

# SUMO's speed modes. All but the last keep its safe speed behind a leader, and at stops.
USUAL: Final = 0b11111
NO_RIGHT_OF_WAY: Final = 0b10111
ANY_BRAKING: Final = 0b11011
NO_HEED: Final = 0b10110

_USUAL_LANE_CHANGES: Final = 0b011001010101
_IGNORED: Final = "junctionModel.ignoreIDs"


class Reins:
    def __init__(self, sumo: Any, id: str) -> None:
        self._ask, self._refusal, self._id = sumo.vehicle, sumo.TraCIException, id
        self._speed, self._mode, self._keeps_lane, self._peers = math.inf, USUAL, False, ""
        self._always_ignored: str = self._ask.getParameter(id, _IGNORED)
        self.are_held = False

    def hold(self, speed: float, mode: int, keeps_lane: bool, peers: str) -> None:
        """With an infinite `speed`, SUMO chooses one. In junctions it pays no heed to `peers`."""
        ask, id = self._ask, self._id
        if speed != self._speed:
            ask.setSpeed(id, speed if speed < math.inf else -1.0)
        if mode != self._mode:
            ask.setSpeedMode(id, mode)
        if keeps_lane != self._keeps_lane:
            ask.setLaneChangeMode(id, 0 if keeps_lane else _USUAL_LANE_CHANGES)
        if peers != self._peers:
            ask.setParameter(id, _IGNORED, f"{self._always_ignored} {peers}".strip())
        self._speed, self._mode, self._keeps_lane, self._peers = speed, mode, keeps_lane, peers
        self.are_held = speed < math.inf or mode != USUAL or keeps_lane

    def ask_for_lane(self, index: int) -> None:
        """While it keeps its lane, SUMO would obey without a look."""
        if not self._keeps_lane:
            self._ask.changeLane(self._id, index, CONTROL_PERIOD)

    def drop(self) -> None:
        """SUMO may have forgotten the vehicle already."""
        if self.are_held:
            with suppress(self._refusal):
                self.hold(math.inf, USUAL, False, "")
