"""Put recorded states on the control steps, and let the simulator's own judge rule on them."""

import math
from collections.abc import Sequence
from statistics import fmean

import numpy as np

from intersection_core.arrays import Floats
from intersection_core.contract import CONTROL_PERIOD, NOISE_SIGMAS
from intersection_core.messages import VehicleState
from intersection_core.plan import Plan
from intersection_core.progress import PathFix
from intersection_core.trip import Trip
from scenario_sim.analysis.bag_topics import VehicleTopics
from scenario_sim.analysis.recording import Track, fixes_along, held
from scenario_sim.run import PATIENCE, Run
from scenario_sim.scenario import Scenario
from scenario_sim.summary import Summary, summarise
from scenario_sim.world import SUBSTEPS, Motion

_ROUNDING = 1e-4  # of a step; a wall-clock stamp as a float is good to a quarter of a microsecond


class Drive:
    """One vehicle's messages, with times counted from `origin`."""

    def __init__(
        self, trip: Trip, states: Sequence[VehicleState], log: VehicleTopics, origin: float
    ) -> None:
        self.trip, self.has_path, self.left = trip, log.path is not None, states[-1].left
        self._rows = np.array([state[:6] for state in states])
        self._rows[:, 0] -= origin
        self._rows[:, 3] = np.unwrap(self._rows[:, 3])
        self.first, self.last = (
            math.ceil(time / CONTROL_PERIOD - _ROUNDING) for time in self._rows[[0, -1], 0]
        )
        ends = states[-1].time if self.left else math.inf
        self.statuses = [s._replace(time=s.time - origin) for s in log.statuses if s.time < ends]

        on_steps = self.states_at(np.arange(self.first, self.last + 1) * CONTROL_PERIOD)
        self.fixes = fixes_along(trip, self.first, on_steps)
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
        )

    def states_at(self, times: Floats) -> Floats:
        """(n, 5). A vehicle that has fallen silent keeps its place."""
        known, *columns = self._rows.T
        return np.column_stack([np.interp(times, known, column) for column in columns])

    def stood_from(self, step: int) -> bool:
        """Whether it has not got anywhere since this step, which the recording must hold."""
        gain = self.fix_at(self.last).progress - self.fix_at(step).progress
        return step >= 0 and gain < self.trip.spec.length / 10 + 2 * self.trip.spec.allowance

    def fix_at(self, step: int) -> PathFix:
        fix: PathFix = self.fixes[min(max(step, self.first), self.last) - self.first]
        if self.left and step >= self.last and self.trip.leaves:
            # Noise may put the last state a little short of the goal that it truly passed.
            return fix._replace(progress=fix.progress + self.trip.spec.slack)
        return fix


def replay(scenario: Scenario, drives: Sequence[Drive], plans: Sequence[Plan]) -> Summary:
    """The summary that the simulator would have written for these states."""
    run = Run(scenario)
    steps = max(drive.last for drive in drives)
    times = np.arange(steps * SUBSTEPS + 1) * CONTROL_PERIOD / SUBSTEPS
    states = np.stack([drive.states_at(times) for drive in drives], axis=1)
    # A limit counts as broken only by more than the declared noise explains.
    noise = NOISE_SIGMAS * np.array([drive.trip.spec.speed_noise for drive in drives])
    states[:, :, 3] -= np.clip(states[:, :, 3], -noise, noise)
    commands = np.zeros((steps + 1, len(drives), 2))
    for k, drive in enumerate(drives):
        commands[drive.first : drive.last + 1, k] = np.nan_to_num(drive.commands)
        for status in drive.statuses:
            run.note_status(drive.trip.id, status)
    for plan in plans:
        run.note_plan(plan)
    first = np.array([drive.first for drive in drives])
    gone = np.array([drive.last if drive.left else math.inf for drive in drives])
    for step in range(steps):
        motion = Motion(
            round(step * CONTROL_PERIOD, 9),
            (first <= step) & (step < gone),
            states[step * SUBSTEPS : (step + 1) * SUBSTEPS + 1],
            commands[step],
        )
        run.judge.observe(motion, [drive.fix_at(step + 1) for drive in drives])
    summary = summarise(run)
    summary["duration_s"] = round(steps * CONTROL_PERIOD, 9)
    # A bag does not tell why it ends. With nothing wrong in it, it was probably just cut short.
    stuck = all(drive.stood_from(steps - round(PATIENCE / CONTROL_PERIOD)) for drive in drives)
    summary["interrupted"] &= not (stuck or summary["collisions"] or summary["broken_limits"])
    _count_from_departures(summary, drives, plans[0].start_time if plans else 0.0)
    _drop_guesses(summary, drives)
    return summary


def _count_from_departures(summary: Summary, drives: Sequence[Drive], planned_at: float) -> None:
    """A trip begins once the vehicle is there and the first plan is out."""
    for drive in drives:
        figures = summary["vehicles"][drive.trip.id]
        figures["departure_s"] = round(max(drive.first * CONTROL_PERIOD, planned_at), 4)
        for key in ("trip_time_s", "predicted_trip_time_s"):
            if figures[key] is not None:
                figures[key] = round(max(figures[key] - figures["departure_s"], 0.0), 4)


def _drop_guesses(summary: Summary, drives: Sequence[Drive]) -> None:
    """Without a vehicle's path, nothing is known of its goal or its tracking."""
    vehicles = summary["vehicles"]
    for drive in drives:
        if not drive.has_path:
            vehicles[drive.trip.id].update(
                arrived=False, trip_time_s=None, max_tracking_error_m=None
            )
    times, errors = (
        [figures[key] for figures in vehicles.values() if figures[key] is not None]
        for key in ("trip_time_s", "max_tracking_error_m")
    )
    summary["short_of_goal"] = [
        name for name, figures in vehicles.items() if not figures["arrived"]
    ]
    summary["mean_trip_time_s"] = round(fmean(times), 4) if times else None
    summary["max_tracking_error_m"] = max(errors, default=None)
