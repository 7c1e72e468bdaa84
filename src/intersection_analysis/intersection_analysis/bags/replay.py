"""Let the simulator's own judge rule on recorded states."""

import math
from collections import deque
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from intersection_analysis.bags.drive import Drive
from intersection_analysis.verdict.judge import SUBSTEPS, Judge, Motion
from intersection_analysis.verdict.summary import PATIENCE, Summary, summary_of
from intersection_analysis.verdict.vehicle_figures import vehicle_figures
from intersection_core.arrays import Floats
from intersection_core.contract import CONTROL_PERIOD
from intersection_core.messages import TrackerStatus
from intersection_core.plan import Plan
from intersection_scenarios import Scenario

KeptOut = Mapping[str, Sequence[TrackerStatus]]
"""What each tracker reported while its vehicle waited outside."""


class _Present:
    """A vehicle while the judge watches it."""

    def __init__(self, drive: Drive) -> None:
        self.drive = drive
        substeps = np.arange(drive.first * SUBSTEPS, (drive.last + 1) * SUBSTEPS + 1)
        self._states = drive.states_at(substeps * CONTROL_PERIOD / SUBSTEPS)
        # A limit counts as broken only by more than the declared noise explains.
        noise = drive.trip.spec.speed_doubt
        self._states[:, 3] -= np.clip(self._states[:, 3], -noise, noise)
        self._commands = np.vstack([np.nan_to_num(drive.commands), np.zeros(2)])

    def states(self, step: int) -> Floats:
        begin = (min(step, self.drive.last) - self.drive.first) * SUBSTEPS
        return self._states[begin : begin + SUBSTEPS + 1]

    def command(self, step: int) -> Floats:
        return np.asarray(self._commands[min(step, self.drive.last + 1) - self.drive.first])


class _Replay:
    """A run whose motion comes from a recording. The judge holds only the vehicles present."""

    def __init__(
        self, scenario: Scenario, drives: Sequence[Drive], plan: Plan | None, kept_out: KeptOut
    ) -> None:
        to_scale = all(drive.parks_to_scale for drive in drives)
        self.judge = Judge([], scenario.planner.margin, measured=True, to_scale=to_scale)
        self._vehicles = {vehicle.trip.id: vehicle for vehicle in scenario.vehicles}
        self._planned_at = plan.start_time if plan else 0.0
        self._planned_arrivals = plan.arrival_times() if plan else {}
        self._coming = deque(sorted(drives, key=lambda drive: drive.first))
        self._present: list[_Present] = []
        self._kept_out, self._has_statuses = kept_out, any(drive.statuses for drive in drives)
        self.figures = {
            name: vehicle_figures(vehicle, statuses=kept_out[name])
            for name, vehicle in self._vehicles.items()
        }

    def play(self, steps: int) -> None:
        for step in range(steps + 1):
            while self._coming and self._coming[0].first <= step:
                self._present.append(_Present(self._coming.popleft()))
                self.judge.add(self._present[-1].drive.trip)
            for k in reversed(range(len(self._present))):
                drive = self._present[k].drive
                if step == steps or (drive.left and step >= drive.last):
                    self._dismiss(k, step * CONTROL_PERIOD)
            if present := self._present:
                motion = Motion(
                    round(step * CONTROL_PERIOD, 9),
                    np.ones(len(present), dtype=bool),
                    np.stack([vehicle.states(step) for vehicle in present], axis=1),
                    np.array([vehicle.command(step) for vehicle in present]),
                )
                self.judge.grants = [vehicle.drive.grant_at(step) for vehicle in present]
                self.judge.observe(motion, [vehicle.drive.fix_at(step + 1) for vehicle in present])

    def _dismiss(self, k: int, time: float) -> None:
        drive, judge = self._present.pop(k).drive, self.judge
        vehicle, arrival = self._vehicles[drive.trip.id], judge.arrival[k]
        entry = drive.first * CONTROL_PERIOD
        if not drive.waited:
            # Its trip begins once it is there and the first plan is out.
            entry = min(max(entry, self._planned_at), math.inf if arrival is None else arrival)
            vehicle = replace(vehicle, depart=round(entry, 4))
        heard = (*self._kept_out[drive.trip.id], *drive.statuses)
        statuses = list({status.time: status for status in heard}.values())
        time = time if self._has_statuses else 0.0
        planned = self._planned_arrivals.get(drive.trip.id)
        found = judge.findings(k)
        self.figures[drive.trip.id] = vehicle_figures(
            vehicle, entry, planned, statuses, found, time
        )
        judge.remove(k)


def replay(
    scenario: Scenario, drives: Sequence[Drive], first_plan: Plan | None, kept_out: KeptOut
) -> Summary:
    """The summary that the simulator would have written for these states."""
    steps = max(drive.last for drive in drives)
    run = _Replay(scenario, drives, first_plan, kept_out)
    run.play(steps)
    _drop_guesses(run, drives)
    # A bag does not tell why it ends. With nothing wrong in it, it was probably just cut short.
    stuck = all(drive.stood_from(steps - round(PATIENCE / CONTROL_PERIOD)) for drive in drives)
    wrong = stuck or run.judge.collisions or run.judge.broken_limits
    cut_short = not (wrong or all(figures["arrived"] for figures in run.figures.values()))
    duration = round(steps * CONTROL_PERIOD, 9)
    return summary_of(scenario.name, run.judge, run.figures, duration, cut_short)


def _drop_guesses(run: _Replay, drives: Sequence[Drive]) -> None:
    """Without a vehicle's path, nothing is known of its goal or its tracking."""
    for drive in drives:
        if not drive.has_path or drive.changed_path:
            for limit in ("margin", "grant"):
                run.judge.broken_limits.pop((drive.trip.id, limit), None)
        if drive.steered_back:
            # Its grants then count along the way back.
            run.judge.broken_limits.pop((drive.trip.id, "grant"), None)
        if not drive.has_path:
            run.figures[drive.trip.id].update(
                arrived=False, trip_time_s=None, max_tracking_error_m=None, max_corner_stray_m=None
            )
