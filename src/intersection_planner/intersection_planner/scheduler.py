"""Keep a passing order in force: decide when to plan, and whether a result may be adopted."""

import math
from collections.abc import Callable, Mapping
from concurrent.futures import Executor, Future
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from intersection_core.arrays import Floats
from intersection_core.contract import CONTROL_PERIOD
from intersection_core.errors import IntersectionError
from intersection_core.plan import Plan
from intersection_planner.admission import Applicant
from intersection_planner.conflicts.rolling import nobody
from intersection_planner.lateness import judge_paces
from intersection_planner.ordering import PassingOrder
from intersection_planner.planning import solve
from intersection_planner.record import Record
from intersection_planner.replanning import Outcome, Replanner, Snapshot
from intersection_planner.settings import PlannerSettings

_SECOND = round(1.0 / CONTROL_PERIOD)
# Seconds behind the plan. `relative` plans leave no room to brake, so all run a little behind them.
_TOO_LATE = {"earliest": 1.5, "relative": 6.0}
_PLANNING_TIME = 0.3  # seconds for which grants go on growing while an executor plans


class _InForce(NamedTuple):
    order: PassingOrder
    members: list[Record]
    """The order's vehicles, by their numbers in it."""
    stops: Floats

    def order_limits(self) -> Floats:
        return self.order.limits(np.array([r.progress for r in self.members], dtype=float))

    def serves(self, on_road: list[Record]) -> bool:
        """Whether it has a place for everybody on the road, and honours every grant."""
        granted = np.array([-math.inf if r.left else r.granted for r in self.members])
        return set(on_road) <= set(self.members) and bool((self.order_limits() >= granted).all())


class _Job(NamedTuple):
    result: Future[Outcome]
    records: dict[str, Record]
    stamps: dict[str, float]
    """Of the states that it was made from."""
    applicants: list[Applicant]
    handed_back: list[Record]


class Scheduler:
    def __init__(self, settings: PlannerSettings, executor: Executor | None) -> None:
        self.plan: Plan | None = None
        self.error: IntersectionError | None = None
        self._settings, self._executor = settings, executor
        self._replanner = Replanner(settings)
        self._current: _InForce | None = None
        self._job: _Job | None = None
        self._records: Mapping[str, Record] = {}
        self._epoch = self._sequence = self._quiet_until = 0
        self._unrefined = False

    @property
    def has_order(self) -> bool:
        return self._current is not None

    def limits(self) -> list[tuple[Record, float]]:
        """How far the order in force lets each of its vehicles go."""
        if self._current is None:
            return []
        limits = np.minimum(self._current.order_limits(), self._current.stops)
        return list(zip(self._current.members, limits.tolist(), strict=True))

    def start_afresh(self) -> None:
        self._current, self._job, self._quiet_until = None, None, 0

    def step(
        self,
        records: Mapping[str, Record],
        epoch: int,
        sequence: int,
        *,
        may_plan: bool,
        may_revise: bool,
    ) -> None:
        """Afterwards, any order in force serves every vehicle that needs a place."""
        self._records, self._epoch, self._sequence = records, epoch, sequence
        on_road = [record for record in records.values() if record.needs_place]
        if self._current and not self._current.serves(on_road):
            self.start_afresh()
        if self._current:
            if may_revise:
                self._watch(self._current)
        elif may_plan and self._job is None and sequence >= self._quiet_until:
            self._plan_for(sorted(on_road, key=lambda record: record.rank))
        if self._job and self._job.result.done():
            self._adopt(self._job, on_road)

    def _plan_for(self, records: list[Record]) -> None:
        trips = [record.trip for record in records]
        columns = np.array([(r.start, r.speed, r.committed) for r in records]).T.copy()

        def job() -> Outcome:
            if not trips:
                return Outcome(None, PassingOrder.forced(nobody()))
            solution = solve(trips, self._settings, *columns)
            return Outcome(solution.plan, solution.order)

        self._submit(job, [], [])

    def _watch(self, current: _InForce) -> None:
        """Revise the order for newcomers, and when somebody is late."""
        members, limits = current.members, current.order_limits()
        late = judge_paces(members, np.minimum(limits, current.stops))
        for record in members:
            record.recall_if_stalled(self._sequence)
        if self._job:
            return
        applicants = [
            record.application()
            for record in self._records.values()
            if record.may_apply(self._records, self._sequence)
        ]
        # A newcomer is best moved up at once, while its approach is still ungranted.
        newcomers = self._unrefined or bool(applicants)
        behind = late > _TOO_LATE[self._settings.timing] or any(r.stall_is_news for r in members)
        reorder = any(record.awaits_reordering for record in members) or (
            self._sequence >= self._quiet_until and (newcomers or behind)
        )
        if not (applicants or reorder):
            return
        if reorder:
            self._quiet_until = self._sequence + (_SECOND if newcomers else 2 * _SECOND)
            for record in members:
                record.planned_as_stalled = record.pace == 0
        self._unrefined = bool(applicants)
        trips, now = [record.trip for record in members], self._snapshot(members, limits)
        job = partial(self._replanner.revise, trips, current.order, now, applicants, reorder)
        self._submit(job, members, applicants)

    def _snapshot(self, members: list[Record], limits: Floats) -> Snapshot:
        columns = [(r.progress, r.speed, r.granted, r.pace, r.overdue) for r in members]
        progress, speeds, granted, paces, overdue = np.array(columns).reshape(-1, 5).T.copy()
        if self._executor:
            granted = np.maximum(granted, np.minimum(limits, granted + _PLANNING_TIME * speeds))
        return Snapshot(progress, speeds, granted, paces, overdue > 0)

    def _submit(
        self, job: Callable[[], Outcome], members: list[Record], applicants: list[Applicant]
    ) -> None:
        result: Future[Outcome] = self._executor.submit(job) if self._executor else Future()
        if not self._executor:
            try:
                result.set_result(job())
            except IntersectionError as error:
                result.set_exception(error)
        records = {record.trip.id: record for record in members} | dict(self._records)
        stamps = {name: record.time for name, record in records.items()}
        handed_back = [record for record in records.values() if record.awaits_reordering]
        self._job = _Job(result, records, stamps, applicants, handed_back)

    def _adopt(self, job: _Job, on_road: list[Record]) -> None:
        self._job = None
        try:
            outcome = job.result.result()
        except IntersectionError as error:
            self.error, self._current, self._quiet_until = error, None, self._sequence + _SECOND
            return
        members = [job.records[name] for name in outcome.order.conflicts.vehicles]
        stops = np.full(len(members), np.inf) if outcome.stops is None else outcome.stops
        proposed = _InForce(outcome.order, members, stops)
        if not proposed.serves(on_road):
            self._quiet_until = 0
            return
        for applicant in job.applicants:
            refusal = (outcome.refusals or {}).get(applicant.trip.id)
            job.records[applicant.trip.id].answer(applicant, refusal, self._sequence)
        for record in job.handed_back if self._current else members:
            record.end_recall()
        self.error, self._current = None, proposed
        if outcome.plan:
            self.plan = self._stamped(outcome.plan, job.stamps)
            for column, record in enumerate(members):
                record.schedule = self.plan.schedule(column)

    def _stamped(self, plan: Plan, stamps: Mapping[str, float]) -> Plan:
        newest = max(stamps[name] for name in plan.vehicles)
        return replace(
            plan,
            start_time=newest,
            clock_offsets=tuple(stamps[name] - newest for name in plan.vehicles),
            epoch=self._epoch,
            revision=self.plan.revision + 1 if self.plan else 1,
        )
