"""One run of a scenario: the world, its judge and its log. Both modes drive this."""

from typing import Any

import numpy as np

from intersection_core.arrays import Floats
from intersection_core.bicycle import wrap
from intersection_core.contract import CONTROL_PERIOD
from intersection_core.messages import Phase, TrackerStatus
from intersection_core.plan import Plan
from scenario_sim.judge import Judge
from scenario_sim.scenario import Scenario
from scenario_sim.world import Motion, World

PATIENCE = 30.0
"""Seconds for which nobody moves, with no fault still to end, before a run is given up."""

_LONGEST_WAIT = 3600.0  # seconds; a longer fault counts as one for good
_MOVED = 0.02  # in vehicle lengths


class Run:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.world = World(scenario)
        self.judge = Judge(scenario.trips)
        self.plans: list[Plan] = []
        self.trace: list[tuple[Any, ...]] = []
        """Rows of trace.csv."""
        self.statuses: dict[str, dict[float, TrackerStatus]] = {t.id: {} for t in scenario.trips}
        self._starts = np.array([trip.start for trip in scenario.trips])
        self._goals = np.array([trip.goal for trip in scenario.trips])
        self._notable = _MOVED * np.array([trip.spec.length for trip in scenario.trips])
        self._places, self._moved_at = self._starts, 0.0
        self._closed = False

    def note_plan(self, plan: Plan) -> None:
        self.plans.append(plan)

    def note_status(self, vehicle: str, status: TrackerStatus) -> None:
        self.statuses[vehicle][status.time] = status

    def unready(self) -> list[str]:
        """Time may start once every tracker has answered the first state under a clearance."""
        first = {name: statuses.get(0.0) for name, statuses in self.statuses.items()}
        waiting = {
            name for name, status in first.items() if not status or status.phase == Phase.WAITING
        }
        return sorted(waiting.union(self.world.unanswered()))

    def advance(self) -> None:
        motion = self.world.step()
        self.judge.observe(motion, self.world.fixes)
        self._log(motion)
        places = self._progress()
        if (places - self._places > self._notable).any():
            self._places, self._moved_at = places, self.world.time

    @property
    def idle_time(self) -> float:
        """Seconds since anybody moved, or since the last fault under way ends if that is later."""
        now = self.world.time
        ends = [
            f.at + f.duration
            for f in self.scenario.faults
            if f.at <= now and f.duration <= _LONGEST_WAIT
        ]
        return now - max([self._moved_at, *ends])

    @property
    def finished(self) -> bool:
        return None not in self.judge.arrival or self.idle_time > PATIENCE

    @property
    def share_done(self) -> float:
        """Of the distance that all vehicles have to cover."""
        covered = np.clip(self._progress(), self._starts, self._goals) - self._starts
        return float(covered.sum() / (self._goals - self._starts).sum())

    def close(self) -> None:
        """Log the last states, to which no input was applied."""
        if not self._closed:
            self._closed, world = True, self.world
            self._log(Motion(world.time, world.on_road, world.states[None], world.states[:, :2]))

    def _progress(self) -> Floats:
        return np.array([fix.progress for fix in self.world.fixes])

    def _log(self, motion: Motion) -> None:
        inputs = (motion.states[-1, :, 3:] - motion.states[0, :, 3:]) / CONTROL_PERIOD
        rows = np.hstack([motion.states[0], inputs]).tolist()
        for k in np.flatnonzero(motion.on_road).tolist():
            x, y, yaw, *rest = rows[k]
            self.trace.append(
                (motion.time, self.scenario.vehicles[k].trip.id, x, y, wrap(yaw), *rest)
            )
