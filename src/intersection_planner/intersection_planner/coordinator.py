"""Paths and states in; plan and clearances out."""

import math
from collections.abc import Callable
from concurrent.futures import Executor, Future
from dataclasses import replace
from functools import partial
from itertools import count
from typing import NamedTuple

import numpy as np

from intersection_core.arrays import Floats
from intersection_core.contract import CONTROL_PERIOD
from intersection_core.errors import InputError, IntersectionError
from intersection_core.messages import Clearance, TrackerStatus, VehicleState
from intersection_core.plan import Plan
from intersection_core.trip import Trip
from intersection_planner.admission import Applicant
from intersection_planner.conflicts.rolling import nobody
from intersection_planner.lateness import judge_paces
from intersection_planner.ordering import PassingOrder
from intersection_planner.planning import solve
from intersection_planner.record import Record
from intersection_planner.replanning import Outcome, Replanner, Snapshot
from intersection_planner.settings import PlannerSettings
from intersection_planner.strays import stray_holds

_SECOND = round(1.0 / CONTROL_PERIOD)
# Seconds behind the plan. `relative` plans leave no room to brake, so all run a little behind them.
_TOO_LATE = {"earliest": 1.5, "relative": 6.0}
_PLANNING_TIME = 0.3  # seconds for which grants go on growing while an executor plans


class _Job(NamedTuple):
    result: Future[Outcome]
    stamps: dict[str, float]
    """Of the states that it was made from."""
    records: dict[str, Record]
    applicants: list[Applicant]
    handed_back: list[Record]


class Coordinator:
    """Call `step` once a control period. Nothing is planned before `vehicle_count` have a state.

    With an `executor`, planning runs there and clearances go on meanwhile. `epoch` must be larger
    than that of any earlier planner; if a tracker shows that it is not, it is raised.
    """

    def __init__(
        self,
        settings: PlannerSettings | None = None,
        *,
        vehicle_count: int = 0,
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
        self._vehicle_count, self._executor = vehicle_count, executor
        self._replanner = Replanner(self.settings)
        self._ranks = count()
        self._sequence = self._revision = self._quiet_until = 0
        self._order: PassingOrder | None = None
        self._members: list[Record] = []
        """The vehicles of the order, by their numbers in it."""
        self._stops: Floats = np.empty(0)
        self._job: _Job | None = None
        self._unrefined = False

    def add_trip(self, trip: Trip, rank: int | None = None, *, outside: bool = False) -> None:
        """A new or changed trip. Vehicles are planned by `rank`, or else as they were added.

        One that is `outside` waits off the road until it is cleared. For any other, no grant grows
        until there is a plan that includes it.
        """
        known = self.records.get(trip.id)
        if known is None or known.trip.checksum != trip.checksum:
            rank = known.rank if known else next(self._ranks) if rank is None else rank
            # Before the first plan, an earlier planner may have let it in.
            trusted = outside and known is None and self._order is not None
            self.records[trip.id] = Record(trip, self.settings.margin, rank, trusted)
            self._quiet_until = min(self._quiet_until, self._sequence + _SECOND * trusted)

    def withdraw(self, vehicle: str) -> None:
        """The vehicle says that it is off the road. It may be announced again."""
        if record := self.records.pop(vehicle, None):
            record.leave()

    def receive_state(self, vehicle: str, state: VehicleState) -> None:
        """Raises InputError for an unusable state; the vehicle then keeps its last place."""
        if defect := state.defect():
            raise InputError(f"the state of vehicle {vehicle}: {defect}")
        if record := self.records.get(vehicle):
            record.observe(state)

    def receive_status(self, vehicle: str, status: TrackerStatus) -> None:
        record = self.records.get(vehicle)
        if status.epoch > self.epoch:
            self._start_epoch(status.epoch + 1)
        elif record and status.epoch == self.epoch and status.trip == record.trip.checksum:
            self.halted |= status.halted and not record.answered and not record.outside
            record.hear(status, self._sequence)

    def step(self) -> dict[str, Clearance]:
        """A clearance for each vehicle that has a state. `plan` is a new object when it changed."""
        self._sequence += 1
        on_road = [record for record in self.records.values() if record.needs_place]
        self._think(on_road)
        granting = self._order is not None and all(record.answered for record in on_road)
        if granting and self._order:
            limits = np.minimum(_limits(self._order, self._members), self._stops)
            for record, limit in zip(self._members, limits.tolist(), strict=True):
                record.grant(limit)
        heard = [record for record in self.records.values() if record.state]
        clearances = {}
        for record, hold in zip(heard, stray_holds(heard, self.settings.margin), strict=True):
            record.silent_steps += 1
            if self.error and record.answered and record.needs_place:
                record.recall(self._sequence)
            recalled = record.recalled_from is not None
            clearances[record.trip.id] = Clearance(
                time=record.time,
                epoch=self.epoch,
                sequence=self._sequence,
                trip=record.trip.checksum,
                progress=record.granted
                if record.left or (granting and not recalled)
                else -math.inf,
                hold=-math.inf if self.halted else hold if record.answered else math.inf,
                margin=self.settings.margin,
                recall=recalled,
            )
        return clearances

    def waiting_for(self) -> str:
        """What must still be heard before any grant can grow, in words; or nothing."""
        if len(self.records) < self._vehicle_count:
            return f"{self._vehicle_count - len(self.records)} more vehicles to announce themselves"
        on_road = {name: record for name, record in self.records.items() if record.needs_place}
        if silent := [name for name, record in on_road.items() if not record.state]:
            return f"the state of {', '.join(silent)}"
        if silent := [name for name, record in on_road.items() if not record.answered]:
            return f"the tracker of {', '.join(silent)}"
        return ""

    def _think(self, on_road: list[Record]) -> None:
        if self._order and not _serves(self._order, self._members, on_road):
            self._order, self._job, self._quiet_until = None, None, 0
        if self._job is None and self._order is None:
            complete = len(self.records) >= self._vehicle_count and all(r.state for r in on_road)
            if complete and self._sequence >= self._quiet_until:
                self._plan_afresh(sorted(on_road, key=lambda record: record.rank))
        elif self._order and not self.halted and all(record.answered for record in on_road):
            self._watch(self._order)
        if self._job and self._job.result.done():
            self._adopt(self._job, on_road)

    def _plan_afresh(self, records: list[Record]) -> None:
        trips = [record.trip for record in records]
        columns = np.array([(r.start, r.speed, r.committed) for r in records]).T.copy()

        def job() -> Outcome:
            if not trips:
                return Outcome(None, PassingOrder.forced(nobody()))
            solution = solve(trips, self.settings, *columns)
            return Outcome(solution.plan, solution.order)

        self._submit(job, [])

    def _watch(self, order: PassingOrder) -> None:
        """Revise the order for newcomers, and when somebody is late."""
        members, limits = self._members, _limits(order, self._members)
        late = judge_paces(members, np.minimum(limits, self._stops))
        for record in members:
            record.recall_if_stalled(self._sequence)
        if self._job:
            return
        applicants = [
            record.application()
            for record in self.records.values()
            if record.may_apply(self.records, self._sequence)
        ]
        unsettled = self._unrefined or any(record.stall_is_news for record in members)
        due = self._sequence >= self._quiet_until
        reorder = any(record.awaits_reordering for record in members) or (
            due and (unsettled or late > _TOO_LATE[self.settings.timing])
        )
        if not (applicants or reorder):
            return
        columns = [(r.progress, r.speed, r.granted, r.pace, r.overdue) for r in members]
        progress, speeds, granted, paces, overdue = np.array(columns).reshape(-1, 5).T.copy()
        if self._executor:
            granted = np.maximum(granted, np.minimum(limits, granted + _PLANNING_TIME * speeds))
        # A newcomer is best moved up at once, while its approach is still ungranted.
        reorder |= due and bool(applicants)
        if reorder:
            self._quiet_until = self._sequence + _SECOND * (
                1 if self._unrefined or applicants else 2
            )
            for record in members:
                record.planned_as_stalled = record.pace == 0
        now = Snapshot(progress, speeds, granted, paces, overdue > 0)
        trips = [record.trip for record in members]
        self._unrefined = not reorder or bool(applicants)
        self._submit(
            partial(self._replanner.revise, trips, order, now, applicants, reorder), applicants
        )

    def _submit(self, job: Callable[[], Outcome], applicants: list[Applicant]) -> None:
        result: Future[Outcome] = self._executor.submit(job) if self._executor else Future()
        if not self._executor:
            try:
                result.set_result(job())
            except IntersectionError as error:
                result.set_exception(error)
        records = {record.trip.id: record for record in self._members} | self.records
        stamps = {name: record.time for name, record in records.items()}
        handed_back = [record for record in records.values() if record.awaits_reordering]
        self._job = _Job(result, stamps, records, applicants, handed_back)

    def _adopt(self, job: _Job, on_road: list[Record]) -> None:
        self._job = None
        try:
            outcome = job.result.result()
        except IntersectionError as error:
            self.error, self._order, self._quiet_until = error, None, self._sequence + _SECOND
            return
        members = [job.records[name] for name in outcome.order.conflicts.vehicles]
        if not _serves(outcome.order, members, on_road):
            self._quiet_until = 0
            return
        refusals = outcome.refusals or {}
        for applicant in job.applicants:
            job.records[applicant.trip.id].answer(
                applicant, refusals.get(applicant.trip.id), self._sequence
            )
        for record in members if self._order is None else job.handed_back:
            record.end_recall()
        self.error, self._order, self._members, self._vehicle_count = (
            None,
            outcome.order,
            members,
            0,
        )
        self._stops = np.full(len(members), np.inf) if outcome.stops is None else outcome.stops
        if outcome.plan:
            self._revision += 1
            stamps = [job.stamps[name] for name in outcome.plan.vehicles]
            newest = max(stamps)
            self.plan = replace(
                outcome.plan,
                start_time=newest,
                clock_offsets=tuple(stamp - newest for stamp in stamps),
                epoch=self.epoch,
                revision=self._revision,
            )
            for column, record in enumerate(members):
                record.schedule = self.plan.schedule(column)

    def _start_epoch(self, epoch: int) -> None:
        """Another planner has spoken, so no grant is known any longer."""
        self.epoch, self._order, self._job = epoch, None, None
        known, self.records = self.records, {}
        for record in known.values():
            self.add_trip(record.trip, record.rank)


def _limits(order: PassingOrder, members: list[Record]) -> Floats:
    return order.limits(np.array([record.progress for record in members], dtype=float))


def _serves(order: PassingOrder, members: list[Record], on_road: list[Record]) -> bool:
    """Whether the order has a place for everybody on the road, and honours every grant."""
    granted = np.array([-math.inf if record.left else record.granted for record in members])
    return set(on_road) <= set(members) and bool((_limits(order, members) >= granted).all())
