"""The planner's radio links, with the scenario's delay, loss, repeats and blackouts."""

from collections import deque
from collections.abc import Callable
from heapq import heappop, heappush
from itertools import count

import numpy as np

from intersection_scenarios import Fault, Network, Scenario

PLANNER_SIDE = "/planner_side"
"""With faulty links, the planner's per-vehicle topics move under this, behind a relay."""
RELAYED_PLAN = "relayed_plan"

_LATEST_REPEAT = 2.0  # seconds


def links_are_perfect(scenario: Scenario) -> bool:
    blackouts = any(fault.kind == "blackout" for fault in scenario.faults)
    return not blackouts and scenario.network == Network()


class Links:
    """Faults begin once time runs. At time 0 everything passes, so that a run can start."""

    def __init__(self, scenario: Scenario) -> None:
        self._network = scenario.network
        blackouts = (fault for fault in scenario.faults if fault.kind == "blackout")
        self._coming = deque(sorted(blackouts, key=lambda fault: fault.at))
        self._blackouts: list[Fault] = []
        self._random = np.random.default_rng([scenario.seed, 2])
        self._time = 0.0
        self._dark: set[str] = set()
        self._in_flight: list[tuple[float, int, str, Callable[[], object]]] = []
        self._sent = count()
        self._to_resend: dict[str, Callable[[], object]] = {}

    @property
    def are_idle(self) -> bool:
        return not (self._in_flight or self._to_resend)

    def send(self, vehicle: str, deliver: Callable[[], object], reliable: bool = False) -> None:
        """Call `deliver` when the message arrives. A link's newest reliable one is resent."""
        if reliable:
            self._to_resend.pop(vehicle, None)
        if self._time == 0:
            deliver()
        elif vehicle in self._dark or (
            self._network.loss and self._random.random() < self._network.loss
        ):
            if reliable:
                self._to_resend[vehicle] = deliver
        else:
            network, draw = self._network, self._random.random
            delays = [network.delay + (network.jitter and network.jitter * draw())]
            if network.repeat and draw() < network.repeat:
                delays.append(delays[0] + _LATEST_REPEAT * draw())
            for delay in delays:
                if delay:
                    heappush(
                        self._in_flight, (self._time + delay, next(self._sent), vehicle, deliver)
                    )
                else:
                    deliver()

    def advance(self, time: float) -> None:
        self._time = time
        while self._coming and self._coming[0].at <= time + 1e-9:
            self._blackouts.append(self._coming.popleft())
        self._blackouts = [fault for fault in self._blackouts if fault.active(time)]
        self._dark = {fault.vehicle for fault in self._blackouts}
        held = []
        while self._in_flight and self._in_flight[0][0] <= time + 1e-9:
            entry = heappop(self._in_flight)
            # What was in the air when a blackout began comes out after it, as old news.
            if entry[2] in self._dark:
                held.append(entry)
            else:
                entry[3]()
        for entry in held:
            heappush(self._in_flight, entry)
        for vehicle, deliver in list(self._to_resend.items()):
            self.send(vehicle, deliver, reliable=True)
