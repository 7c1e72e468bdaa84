"""The signals of a junction of ours. For vehicles they are off; pedestrians get green for a gap."""

from collections.abc import Mapping
from typing import Any

from scenario_sim.sumo.crosswalk import Crosswalk


class Signal:
    def __init__(
        self, sumo: Any, id: str, off: Mapping[int, str], crosswalks: Mapping[str, Crosswalk]
    ) -> None:
        """`off` has each link's state without a signal. `crosswalks` are by their lanes."""
        self._ask, self._id = sumo.trafficlight, id
        links = self._ask.getControlledLinks(id)
        self._state = ["O" if off.get(k) in ("O", "M") else "o" for k in range(len(links))]
        self._crosswalks = {
            k: [crosswalks[lane] for link in some for lane in link[:2] if lane in crosswalks]
            for k, some in enumerate(links)
        }
        for crosswalk in (each for some in self._crosswalks.values() for each in some):
            crosswalk.has_signal = True
        self._shown = ""
        self.show()

    def show(self) -> None:
        for k, crosswalks in self._crosswalks.items():
            if crosswalks:
                self._state[k] = "G" if all(each.has_gap for each in crosswalks) else "r"
        if (state := "".join(self._state)) != self._shown:
            self._ask.setRedYellowGreenState(self._id, state)
            self._shown = state
