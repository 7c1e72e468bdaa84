"""Paths and states in; plan and clearances out."""

import math
from collections.abc import Callable
from concurrent.futures import Executor, Future
from dataclasses import replace
from functools import partial

import numpy as np

from intersection_core.arrays import Floats
from intersection_core.contract import CONTROL_PERIOD
from intersection_core.errors import InputError, IntersectionError
from intersection_core.messages import Clearance, TrackerStatus, VehicleState
from intersection_core.plan import Plan
from intersection_core.trip import Trip
from intersection_planner.lateness import Lateness
from intersection_planner.ordering import PassingOrder
from intersection_planner.planning import solve
from intersection_planner.record import Record
from intersection_planner.replanning import Outcome, Snapshot, replan
from intersection_planner.settings import PlannerSettings
from intersection_planner.strays import stray_holds

_RETRY_STEPS = round(1.0 / CONTROL_PERIOD)
_REPLAN_STEPS = round(2.0 / CONTROL_PERIOD)
# Seconds behind the plan. `relative` plans leave no room to brake, so all run a little behind them.
_TOO_LATE = {"earliest": 1.5, "relative": 6.0}
_PLANNING_TIME = 0.3  # seconds for which grants go on growing while an executor plans


class Coordinator:
    """Call `step` once a control period. Nothing is planned before `vehicle_count` have a state.

    With an `executor`, planning runs there and clearances go on meanwhile. `epoch` must be larger
    than that of any earlier planner; if a tracker shows that it is not, it is raised.
    """

    def __init__(
        self,
        settings: PlannerSettings | None = None,
        *,
        vehicle_count: int = 1,
        epoch: int = 1,
        executor: Executor | None = None,
    ) -> None:
        self.settings = settings or PlannerSettings()
        self.plan: Plan | None = None
        self.error: IntersectionError | None = None
        """Why there is no plan, if planning failed."""
        self.halted = False
        """Set this for an emergency stop, and clear it to release the vehicles."""
        self.epoch = epoch
        self.records: dict[str, Record] = {}
        self._ranks: dict[str, int] = {}
        self._vehicle_count, self._executor = vehicle_count, executor
        self._sequence = self._revision = 0
        self._order: PassingOrder | None = None
        self._job: Future[Outcome | None] | None = None
        self._job_time = 0.0
        self._handed_back: list[Record] = []
        self._quiet_until = 0
        self._lateness = Lateness(0)
        self._planned_without: frozenset[str] = frozenset()

    def add_trip(self, trip: Trip, rank: int | None = None) -> None:
        """A new or changed trip. No grant grows until there is a plan that includes it.

        Vehicles are planned in the order of `rank`, by default that in which they were added.
        """
        self._ranks.setdefault(trip.id, len(self._ranks) if rank is None else rank)
        known = self.records.get(trip.id)
        if known is None or known.trip.checksum != trip.checksum:
            self.records[trip.id] = Record(trip, self.settings.margin)
            self.records = {
                n: self.records[n] for n in sorted(self.records, key=self._ranks.__getitem__)
            }
            self._order = self._job = None
            self._quiet_until = 0

    def receive_state(self, vehicle: str, state: VehicleState) -> None:
        """Raises InputError for an unusable state; the vehicle then keeps its last place."""
        if defect := state.defect():
            raise InputError(f"the state of vehicle {vehicle}: {defect}")
        self.records[vehicle].observe(state)

    def receive_status(self, vehicle: str, status: TrackerStatus) -> None:
        record = self.records[vehicle]
        if status.epoch > self.epoch:
            self._start_epoch(status.epoch + 1)
        elif status.epoch == self.epoch and status.trip == record.trip.checksum:
            self.halted |= status.halted and not record.answered
            record.hear(status, self._sequence)

    def step(self) -> dict[str, Clearance]:
        """A clearance for each vehicle that has a state. `plan` is a new object when it changed."""
        self._sequence += 1
        records = list(self.records.values())
        heard = [record for record in records if record.state]
        if len(heard) == len(records) >= self._vehicle_count:
            self._think(records)
        answered = all(record.answered for record in records)
        granting = answered and self._order is not None and self._honours_grants(self._order)
        if answered and self._order and not granting:
            self._order, self._quiet_until = None, 0
        if granting and self._order:
            for record, limit in zip(records, self._limits(self._order).tolist(), strict=True):
                if record.recalled_from is None:
                    record.grant(limit)
        holds = stray_holds(heard, self.settings.margin)
        clearances = {}
        for record, hold in zip(heard, holds, strict=True):
            record.silent_steps += 1
            if self.error and record.answered:
                record.recall(self._sequence)
            clearances[record.trip.id] = Clearance(
                time=record.state.time if record.state else 0.0,
                epoch=self.epoch,
                sequence=self._sequence,
                trip=record.trip.checksum,
                progress=record.granted if granting and record.recalled_from is None else -math.inf,
                hold=-math.inf if self.halted else hold if record.answered else math.inf,
                margin=self.settings.margin,
                recall=record.recalled_from is not None,
            )
        return clearances

    def waiting_for(self) -> str:
        """What must still be heard before any grant can grow, in words; or nothing."""
        if len(self.records) < self._vehicle_count:
            return f"{self._vehicle_count - len(self.records)} more vehicles to announce themselves"
        if silent := [name for name, record in self.records.items() if not record.state]:
            return f"the state of {', '.join(silent)}"
        if silent := [name for name, record in self.records.items() if not record.answered]:
            return f"the tracker of {', '.join(silent)}"
        return ""

    def _think(self, records: list[Record]) -> None:
        if self._order is None:
            if self._job is None and self._sequence >= self._quiet_until:
                self._submit(records, self._first_plan(records))
        elif self.plan and not self.halted and all(record.answered for record in records):
            self._watch(records, self.plan, self._order)
        if self._job is not None and self._job.done():
            self._adopt(records, self._job)

    def _first_plan(self, records: list[Record]) -> Callable[[], Outcome]:
        trips = [record.trip for record in records]
        columns = np.array([(r.start, r.speed, r.committed) for r in records]).T.copy()

        def job() -> Outcome:
            solution = solve(trips, self.settings, *columns)
            return Outcome(solution.plan, solution.order)

        return job

    def _watch(self, records: list[Record], plan: Plan, order: PassingOrder) -> None:
        """Replan when somebody is late. A stalled vehicle is first asked for its grant."""
        limits = self._limits(order)
        late = self._lateness.update(records, plan, limits)
        paces = self._lateness.paces.copy()
        stalled = frozenset(r.trip.id for r, pace in zip(records, paces, strict=True) if pace == 0)
        for record in records:
            if record.trip.id not in stalled:
                record.recalled_from = None
            elif record.trip.id not in self._planned_without and record.silent_steps < _RETRY_STEPS:
                record.recall(self._sequence)
        if self._job is not None:
            return
        news = any(r.handed_back and r.recalled_from is not None for r in records)
        overdue = late > _TOO_LATE[self.settings.timing] or not stalled >= self._planned_without
        if news or (overdue and self._sequence >= self._quiet_until):
            self._planned_without = frozenset(
                name
                for name in stalled
                if name in self._planned_without or self.records[name].handed_back
            )
            progress, speeds, granted = np.array(
                [(r.progress, r.speed, r.granted) for r in records]
            ).T
            if self._executor:
                granted = np.maximum(granted, np.minimum(limits, granted + _PLANNING_TIME * speeds))
            now = Snapshot(progress, speeds, granted, paces)
            trips = [record.trip for record in records]
            self._submit(records, partial(replan, trips, self.settings, order, now))

    def _submit(self, records: list[Record], job: Callable[[], Outcome | None]) -> None:
        self._job_time = max(record.state.time for record in records if record.state)
        self._handed_back = [r for r in records if r.handed_back]
        if self._executor:
            self._job = self._executor.submit(job)
            return
        self._job = Future()
        try:
            self._job.set_result(job())
        except IntersectionError as error:
            self._job.set_exception(error)

    def _adopt(self, records: list[Record], job: Future[Outcome | None]) -> None:
        self._job = None
        self._quiet_until = self._sequence + _REPLAN_STEPS
        try:
            outcome = job.result()
        except IntersectionError as error:
            self.error, self._order = error, None
            self._quiet_until = self._sequence + _RETRY_STEPS
            return
        if outcome and not self._honours_grants(outcome.order):
            self._quiet_until = 0
            return
        first = self._order is None
        for record in records if first else self._handed_back:
            record.recalled_from, record.handed_back = None, False
        if first:
            self.error, self._lateness = None, Lateness(len(records))
        if outcome:
            self._revision += 1
            self._order = outcome.order
            self.plan = replace(
                outcome.plan, start_time=self._job_time, epoch=self.epoch, revision=self._revision
            )

    def _limits(self, order: PassingOrder) -> Floats:
        return order.limits(np.array([record.progress for record in self.records.values()]))

    def _honours_grants(self, order: PassingOrder) -> bool:
        granted = np.array([record.granted for record in self.records.values()])
        return bool((self._limits(order) >= granted).all())

    def _start_epoch(self, epoch: int) -> None:
        """Another planner has spoken, so no grant is known any longer."""
        self.epoch = epoch
        trips, self.records = [record.trip for record in self.records.values()], {}
        for trip in trips:
            self.add_trip(trip)
