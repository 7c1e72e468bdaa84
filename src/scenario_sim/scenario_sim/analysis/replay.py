"""Let the simulator's own judge rule on recorded states."""

import math
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import replace
from statistics import fmean

import numpy as np

from intersection_core.arrays import Floats
from intersection_core.contract import CONTROL_PERIOD
from intersection_core.plan import Plan
from scenario_sim.analysis.drive import Drive
from scenario_sim.judge import Judge
from scenario_sim.run import PATIENCE, Run
from scenario_sim.scenario import Scenario
from scenario_sim.summary import Summary, summarise
from scenario_sim.vehicle_figures import Figures, vehicle_figures
from scenario_sim.world import SUBSTEPS, Motion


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


class _Replay(Run):
    """A run whose motion comes from a recording. The judge holds only the vehicles present."""

    def __init__(self, scenario: Scenario, drives: Sequence[Drive], plan: Plan | None) -> None:
        super().__init__(replace(scenario, vehicles=()))
        self.judge = Judge([], scenario.planner.margin, measured=True)
        self._vehicles = {vehicle.trip.id: vehicle for vehicle in scenario.vehicles}
        self._planned_at = plan.start_time if plan else 0.0
        self._planned_arrivals = plan.arrival_times() if plan else {}
        self._coming = deque(sorted(drives, key=lambda drive: drive.first))
        self._present: list[_Present] = []
        self._judged: dict[str, Figures] = {}

    def play(self, steps: int) -> None:
        for step in range(steps + 1):
            while self._coming and self._coming[0].first <= step:
                self._present.append(_Present(self._coming.popleft()))
                self.judge.add(self._present[-1].drive.trip)
            for k in reversed(range(len(self._present))):
                drive = self._present[k].drive
                if step == steps or (drive.left and step >= drive.last):
                    self._dismiss(k)
            if present := self._present:
                motion = Motion(
                    round(step * CONTROL_PERIOD, 9),
                    np.ones(len(present), dtype=bool),
                    np.stack([vehicle.states(step) for vehicle in present], axis=1),
                    np.array([vehicle.command(step) for vehicle in present]),
                )
                self.judge.grants = [vehicle.drive.grant_at(step) for vehicle in present]
                self.judge.observe(motion, [vehicle.drive.fix_at(step + 1) for vehicle in present])

    @property
    def finished(self) -> bool:
        return all(figures["arrived"] for _, figures in self.figures())

    def figures(self) -> Iterator[tuple[str, Figures]]:
        for name, vehicle in self._vehicles.items():
            judged = self._judged.get(name)
            yield name, judged or vehicle_figures(vehicle, None, None, None, [], 0.0, math.inf)

    def _dismiss(self, k: int) -> None:
        drive, judge = self._present.pop(k).drive, self.judge
        vehicle, arrival = self._vehicles[drive.trip.id], judge.arrival[k]
        entry = drive.first * CONTROL_PERIOD
        if not drive.waited:
            # Its trip begins once it is there and the first plan is out.
            entry = min(max(entry, self._planned_at), math.inf if arrival is None else arrival)
            vehicle = replace(vehicle, depart=round(entry, 4))
        statuses = list({status.time: status for status in drive.statuses}.values())
        planned = self._planned_arrivals.get(drive.trip.id)
        figures = judge.tracking_error[k], judge.least_gap[k], judge.stray[k]
        self._judged[drive.trip.id] = vehicle_figures(
            vehicle, entry, arrival, planned, statuses, *figures
        )
        judge.remove(k)


def replay(scenario: Scenario, drives: Sequence[Drive], first_plan: Plan | None) -> Summary:
    """The summary that the simulator would have written for these states."""
    steps = max(drive.last for drive in drives)
    run = _Replay(scenario, drives, first_plan)
    run.play(steps)
    summary = summarise(run)
    summary["duration_s"] = round(steps * CONTROL_PERIOD, 9)
    # A bag does not tell why it ends. With nothing wrong in it, it was probably just cut short.
    stuck = all(drive.stood_from(steps - round(PATIENCE / CONTROL_PERIOD)) for drive in drives)
    summary["interrupted"] &= not (stuck or summary["collisions"] or summary["broken_limits"])
    _drop_guesses(summary, drives)
    return summary


def _drop_guesses(summary: Summary, drives: Sequence[Drive]) -> None:
    """Without a vehicle's path, nothing is known of its goal or its tracking."""
    vehicles = summary["vehicles"]
    guessed = {drive.trip.id for drive in drives if not drive.has_path or drive.changed_path}
    summary["broken_limits"] = [
        broken
        for broken in summary["broken_limits"]
        if broken["vehicle"] not in guessed or broken["limit"] not in ("margin", "grant")
    ]
    for drive in drives:
        if not drive.has_path:
            vehicles[drive.trip.id].update(
                arrived=False, trip_time_s=None, max_tracking_error_m=None, max_corner_stray_m=None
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
