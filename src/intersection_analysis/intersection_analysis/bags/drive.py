"""One vehicle's recorded states, put on the control steps."""

import math
from collections.abc import Sequence

import numpy as np

from intersection_analysis.bags.topics import VehicleTopics
from intersection_analysis.recording import Track, fixes_along, held
from intersection_analysis.verdict.survey import Place
from intersection_core.arrays import Floats
from intersection_core.contract import CONTROL_PERIOD
from intersection_core.messages import Phase, VehicleState
from intersection_core.trip import Trip

_ROUNDING = 1e-4  # of a step; a wall-clock stamp as a float is good to a quarter of a microsecond


class Drive:
    """One vehicle's messages, with times counted from `origin`."""

    def __init__(
        self, trip: Trip, states: Sequence[VehicleState], log: VehicleTopics, origin: float
    ) -> None:
        self.trip, self.has_path, self.changed_path = trip, log.path is not None, log.path_changed
        self.parks_to_scale = hasattr(log.info, "least_speed")
        """Before vehicles declared that, trackers stopped as far short of a goal at any size."""
        self.steered_back = any(status.way_back for status in log.statuses)
        self.left = states[-1].left or log.withdrawn_at is not None
        self.waited = states[0].outside
        # It enters in the last state that it reports from outside.
        entry = next(k for k, state in enumerate(states) if not state.outside)
        states = states[max(entry - 1, 0) :]
        self._rows = np.array([state[:6] for state in states])
        self._rows[:, 0] -= origin
        self._rows[:, 3] = np.unwrap(self._rows[:, 3])
        self.first, self.last = (
            math.ceil(time / CONTROL_PERIOD - _ROUNDING) for time in self._rows[[0, -1], 0]
        )
        ends = states[-1].time if self.left else math.inf
        self.statuses = [
            s._replace(time=s.time - origin)
            for s in log.statuses
            if states[0].time <= s.time < ends and not (self.waited and s.phase == Phase.WAITING)
        ]

        on_steps = self.states_at(np.arange(self.first, self.last + 1) * CONTROL_PERIOD)
        self.fixes = fixes_along(trip, on_steps)
        count = max(len(on_steps) - self.left, 1)
        controls = np.reshape(log.controls, (-1, 3)) - [origin, 0.0, 0.0]
        self.commands = held(controls, self.first, len(on_steps))
        changes = np.diff(on_steps[:, 3:], axis=0, append=on_steps[-1:, 3:]) / CONTROL_PERIOD
        reports = [(s.time, s.clearance, s.reference_speed) for s in self.statuses]
        clearance, reference_speed = held(np.reshape(reports, (-1, 3)), self.first, count).T
        self.track = Track(
            first=self.first,
            states=on_steps[:count],
            inputs=(self.commands if log.controls else changes)[:count],
            progress=np.array([fix.progress for fix in self.fixes[:count]]),
            clearance=clearance,
            reference_speed=reference_speed,
            stays=not (trip.leaves or self.left),
        )

    def states_at(self, times: Floats) -> Floats:
        """(n, 5). A vehicle that has fallen silent keeps its place."""
        known, *columns = self._rows.T
        return np.column_stack([np.interp(times, known, column) for column in columns])

    def stood_from(self, step: int) -> bool:
        """Whether it has not got anywhere since this step, which the recording must hold."""
        gain = self.fix_at(self.last).progress - self.fix_at(step).progress
        return step >= 0 and gain < self.trip.spec.length / 10 + 2 * self.trip.spec.allowance

    def grant_at(self, step: int) -> float:
        """Generously, since the recording may lack a status; inf if it cannot tell."""
        near = self.track.clearance[max(step - self.first, 0) :][:4]
        return float(near.max()) if len(near) == 4 and np.isfinite(near).all() else math.inf

    def fix_at(self, step: int) -> Place:
        fix: Place = self.fixes[min(max(step, self.first), self.last) - self.first]
        if self.left and step >= self.last and self.trip.leaves:
            # Noise may put the last state a little short of the goal that it truly passed.
            return fix._replace(
                progress=max(fix.progress, min(fix.progress + self.trip.spec.slack, self.trip.goal))
            )
        return fix
