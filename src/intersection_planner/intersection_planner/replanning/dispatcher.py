"""Keep a passing order in force: decide when to plan, and whether a result may be adopted."""

import math
from collections.abc import Callable, Collection, Iterator, Mapping
from concurrent.futures import CancelledError, Executor, Future
from dataclasses import replace
from functools import partial
from typing import Final, NamedTuple

import numpy as np

from intersection_core.contract import CONTROL_PERIOD
from intersection_core.errors import IntersectionError, NoPlanError
from intersection_core.plan import Plan
from intersection_core.reasons import Wait
from intersection_planner.clearance.ballot import Ballot
from intersection_planner.clearance.claim import Claim
from intersection_planner.clearance.ground import Ground
from intersection_planner.clearance.openings import Grant
from intersection_planner.clearance.record import Record
from intersection_planner.clearance.stages import Stage
from intersection_planner.objects.heed import Heed
from intersection_planner.planning import solve
from intersection_planner.replanning.admission import Refusal
from intersection_planner.replanning.applications import (
    Application,
    Applications,
    application_as_it_is,
)
from intersection_planner.replanning.in_force import InForce, Member
from intersection_planner.replanning.jobs import Jobs
from intersection_planner.replanning.lateness import Lateness
from intersection_planner.replanning.replanner import Outcome, Replanner
from intersection_planner.settings import PlannerSettings

_SECOND: Final = round(1.0 / CONTROL_PERIOD)
# Seconds behind the plan. `relative` plans leave no room to brake, so all run a little behind them.
_TOO_LATE: Final = {"earliest": 1.5, "relative": 6.0}
_PLANNING_TIME: Final = 0.3  # seconds for which grants go on growing while an executor plans
_FOR_OBJECTS: Final = 5  # steps between orders; the gaps between people are short
_FAILURES_TO_REPORT: Final = 3


class _Basis(NamedTuple):
    """What a job was made from."""

    members: list[Member]
    applications: list[Application]
    stamps: dict[str, tuple[float, int]]
    """Each vehicle's time and visit."""
    handed_back: list[Record]
    is_first: bool


class Dispatcher:
    def __init__(
        self, settings: PlannerSettings, executor: Executor | None, ballot: Ballot
    ) -> None:
        self.plan: Plan | None = None
        self.error: IntersectionError | None = None
        """Why there is no order at all, or why planning keeps failing."""
        self.failure = ""
        """What went wrong with the last job, if anything did."""
        self._settings, self._ballot, self._has_executor = settings, ballot, executor is not None
        self._jobs: Jobs[_Basis, Outcome] = Jobs(executor, settings.time_budget)
        self._replanner, self._applications = Replanner(settings), Applications()
        self._current: InForce | None = None
        self._sequence = self._quiet_until = self._retry_at = self._failures = 0
        self._reordered_at = 0
        self._unrefined = self._in_use = False

    @property
    def has_order(self) -> bool:
        return self._current is not None

    def limits(self) -> Iterator[tuple[Record, Claim, float]]:
        """How far the order in force lets each of its vehicles go."""
        return self._current.limits() if self._current else iter(())

    def timed_grants(self) -> dict[Claim, Grant]:
        return self._current.timed_grants() if self._current else {}

    def overreaching(self) -> dict[Record, float]:
        return self._current.overreaching() if self._current else {}

    def paused(self, ground: Ground) -> set[Claim]:
        return self._current.paused(ground) if self._current else set()

    def reaches(self, stops: Mapping[Record, float]) -> dict[Record, float]:
        return self._current.reaches(stops) if self._current and stops else {}

    def cause_of_refusal(self, claim: Claim) -> Wait:
        return self._applications.cause_of_refusal(claim)

    def leaders(self) -> dict[Record, tuple[float, str]]:
        """Where the order next holds each vehicle, and for whom."""
        found = {}
        if current := self._current:
            limits, leaders = (each.tolist() for each in current.order.first_waits(current.sure()))
            for (record, claim, _), limit, k in zip(current.members, limits, leaders, strict=True):
                if claim.in_order and k >= 0:
                    found[record] = limit, current.members[k].claim.trip.id
        return found

    def start_afresh(self) -> None:
        for record, _, _ in self.limits():
            record.unplace()
        self._jobs.drop_all()
        self._current, self._in_use = None, False
        self._quiet_until = self._retry_at = 0

    def step(
        self,
        records: Collection[Record],
        sequence: int,
        *,
        complete: bool,
        answered: bool,
        halted: bool,
        heeds: Mapping[Record, Heed],
    ) -> None:
        """Afterwards, the order in force honours the grant of every claim that is in it.

        Until all have `answered`, it is only a draft, and is made anew whenever it does not fit.
        """
        self._sequence = sequence
        if self._current and not self._in_use:
            self._check_draft(self._current, records)
        if self._jobs.falls_overdue(sequence):
            self._note_failure("a planning job hangs", records)
        may_submit = not self._jobs.busy(sequence) and sequence >= self._retry_at
        if self._current is None and complete and may_submit:
            self._plan_for(records)
        elif self._current and answered and not halted:
            self._watch(self._current, records, heeds, may_submit)
        if finished := self._jobs.finished():
            self._take(*finished, records, answered)
        self._in_use |= answered and self.has_order

    def _check_draft(self, draft: InForce, records: Collection[Record]) -> None:
        served = draft.served({})
        whole = served is not None and len(served) == len(draft.members)
        if not (whole and all(record.claim.in_order for record in _placeable(records))):
            self.start_afresh()

    def _plan_for(self, records: Collection[Record]) -> None:
        ranked = sorted(_placeable(records), key=lambda record: record.rank)
        applications = [application_as_it_is(record, record.claim) for record in ranked]
        trips = [each.applicant.trip for each in applications]
        columns = np.array([each.applicant[1:4] for each in applications], dtype=float).T.copy()

        def job() -> Outcome:
            if not trips:
                return Outcome(None, InForce.of_nobody().order)
            solution = solve(trips, self._settings, *columns)
            return Outcome(solution.plan, solution.order)

        self._submit(job, [], applications, is_first=True)

    def _watch(
        self,
        current: InForce,
        records: Collection[Record],
        heeds: Mapping[Record, Heed],
        may_submit: bool,
    ) -> None:
        """Revise the order for newcomers, and when somebody is late."""
        ground, limits = Ground(records, self._settings.margin), current.order_limits()
        present, late = [], 0.0
        stops, paused = np.minimum(limits, current.stops).tolist(), current.paused(ground)
        for k, member in enumerate(current.members):
            record, claim, lateness = member
            if claim.in_order:
                present.append(member)
                bar = ground.bar(record, claim)
                pause = claim.granted if claim in paused else math.inf
                stop, wait_at = min(stops[k], pause), math.inf
                if heeds and (heed := heeds.get(record)):
                    stop, wait_at = min(stop, heed.slowed_by), heed.wait_at
                    bar = min(bar, wait_at) if heed.wait_for == math.inf else bar
                    lateness.heed(heed)
                late = max(late, lateness.judge(stop, bar))
                limits[k] = min(limits[k], bar, pause, wait_at)
                lateness.recall_if_hoarding()
        if not may_submit:
            return
        found = (self._applications.of(record, ground, self._sequence) for record in records)
        applications = [each for each in found if each]
        # A newcomer is best moved up at once, while its approach is still ungranted.
        newcomers = self._unrefined or bool(applications)
        behind = late > _TOO_LATE[self._settings.timing] or any(m.lateness.is_news for m in present)
        reorder = any(member.record.awaits_reordering for member in present) or (
            self._sequence >= self._quiet_until and (newcomers or behind)
        )
        if heeds and self._sequence >= self._reordered_at + _FOR_OBJECTS:
            reorder |= any(member.lateness.has_news_of_objects for member in present)
        retime = any(member.record.needs_timing for member in present)
        if not (applications or reorder or retime):
            return
        if reorder:
            self._reordered_at = self._sequence
            self._quiet_until = self._sequence + (_SECOND if newcomers else 2 * _SECOND)
            for member in present:
                member.lateness.note_planned()
        self._unrefined = bool(applications)
        queues = self._applications.queues(records)
        job = partial(
            self._replanner.revise,
            [member.claim.trip for member in current.members],
            current.order,
            current.snapshot(limits, _PLANNING_TIME * self._has_executor, queues),
            [each.applicant for each in applications],
            reorder,
            retime,
        )
        self._submit(job, present, applications, is_first=False)

    def _submit(
        self,
        job: Callable[[], Outcome],
        members: list[Member],
        applications: list[Application],
        is_first: bool,
    ) -> None:
        records = [member.record for member in members] + [each.record for each in applications]
        stamps = {record.trip.id: (record.time, record.visit or 0) for record in records}
        handed_back = [record for record in records if record.awaits_reordering]
        basis = _Basis(members, applications, stamps, handed_back, is_first)
        self._jobs.submit(job, basis, self._sequence)

    def _take(
        self, result: Future[Outcome], basis: _Basis, records: Collection[Record], answered: bool
    ) -> None:
        try:
            outcome = result.result()
        except IntersectionError as error:
            if basis.is_first and not answered and any(each.has_momentum for each in records):
                # Claims may meet for as long as they count on an earlier planner's order.
                self._retry_at = self._sequence + _SECOND // 3
                return
            self.error, self._retry_at = error, self._sequence + _SECOND
            if basis.is_first and answered and isinstance(error, NoPlanError):
                # Now they are admitted one by one, and those for whom there is no place are held.
                self._current = InForce.of_nobody()
                self.error, self._retry_at = None, 0
                for record in records:
                    if record.trip.id in error.vehicles:
                        record.why_held = str(error)
            return
        except (Exception, CancelledError) as error:
            self._note_failure(f"a planning job failed with {error!r}", records)
            self._retry_at = self._sequence + min(self._failures, _SECOND)
            return
        self.failure, self._failures, self.error = "", 0, None
        if not self._adopt(outcome, basis, Ground(records, self._settings.margin), records):
            self._quiet_until = 0

    def _note_failure(self, what: str, records: Collection[Record]) -> None:
        self.failure, self._failures = what, self._failures + 1
        if self._failures >= _FAILURES_TO_REPORT and not self._jobs.any_pending:
            self.error = IntersectionError(what)
        # The job may have left its books half written, or may still be at them.
        self._replanner = Replanner(self._settings)
        for record in records:
            record.resume()

    def _adopt(
        self, outcome: Outcome, basis: _Basis, ground: Ground, records: Collection[Record]
    ) -> bool:
        refusals = outcome.refusals or {}
        admitted = {a.applicant.trip.id: a for a in basis.applications}
        refused = [(admitted.pop(name), refusal) for name, refusal in refusals.items()]
        known = {member.claim.trip.id: member for member in basis.members}
        known |= {
            name: Member(a.record, a.claim, Lateness(a.record)) for name, a in admitted.items()
        }
        members = [known[name] for name in outcome.order.conflicts.vehicles]
        joining = {a.claim: a.applicant for a in admitted.values() if a.may_be_granted(ground)}

        stops = np.full(len(members), np.inf) if outcome.stops is None else outcome.stops
        proposed = InForce(outcome.order, members, stops)
        served = proposed.served(joining)
        needed = _placeable(records) if basis.is_first else (r for r, _, _ in self.limits())
        if served is None or not served.issuperset(needed):
            return False

        self._current = proposed
        for record, claim, _ in members:
            if applicant := joining.get(claim):
                granted = -math.inf if record.stage == Stage.UNHEARD else applicant.committed
                if claim.granted > -math.inf:
                    granted = claim.granted
                record.place(claim, applicant.trip, applicant.start, granted)
        self._applications.keep_only(records)
        for application, refusal in refused:
            blocker = known.get(refusal.vehicle)
            self._refuse(application, refusal, blocker.claim if blocker else None)
            for name in refusal.reason.vehicles if refusal.reason else ():
                # The cause may be the place that another keeps for a trip that it has given up.
                other = known[name].record if name in known else application.record
                if other is not application.record and other.holding.stands_on_offer:
                    other.unplace()
        for record in basis.handed_back:
            record.resume()
        if outcome.plan:
            self._publish(outcome.plan, members, basis)
        for member in members:
            member.record.needs_timing |= outcome.needs_timing
        return True

    def _refuse(self, application: Application, refusal: Refusal, blocker: Claim | None) -> None:
        record, claim, _ = application
        self._applications.refuse(claim, refusal, blocker, self._sequence)
        if record.holding.stands_on_offer or (claim is record.claim and record.stage == Stage.HELD):
            record.refuse(str(refusal.reason or ""), claim.has_spare_grant or claim.can_shrink)

    def _publish(self, plan: Plan, members: list[Member], basis: _Basis) -> None:
        stamps, visits = zip(*(basis.stamps[name] for name in plan.vehicles), strict=True)
        self.plan = replace(
            plan,
            start_time=max(stamps),
            clock_offsets=tuple(stamp - max(stamps) for stamp in stamps),
            epoch=self._ballot.epoch,
            revision=self.plan.revision + 1 if self.plan else 1,
            planner=self._ballot.name,
            visits=visits,
        )
        for column, (record, _, lateness) in enumerate(members):
            lateness.planned = self.plan.schedule(column)
            record.needs_timing = visits[column] not in (0, record.visit) or (
                record.time < stamps[column]
            )


def _placeable(records: Collection[Record]) -> list[Record]:
    """Those that a first plan must hold."""
    return [record for record in records if record.claims and not record.doubled]
