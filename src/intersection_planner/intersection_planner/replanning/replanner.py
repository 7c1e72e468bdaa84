"""Revise a running order: admit newcomers, and reorder what has not been granted yet."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import compress
from typing import NamedTuple

import numpy as np

from intersection_core.arrays import Bools, Floats
from intersection_core.errors import NoPlanError
from intersection_core.plan import Plan
from intersection_core.trip import Trip
from intersection_planner.conflicts import Conflicts
from intersection_planner.conflicts.rolling import PairBook
from intersection_planner.ordering import PassingOrder
from intersection_planner.ordering.precedence import open_zones, order_from
from intersection_planner.ordering.refinement.improve import Effort, refine
from intersection_planner.ordering.refinement.sequencing import sequenced
from intersection_planner.ordering.timetable import driven_timetable
from intersection_planner.ordering.waypoints import path_for
from intersection_planner.planning import checked_order, find_ordering, timed_plan
from intersection_planner.replanning.admission import Applicant, Refusal, admit, carried_over
from intersection_planner.settings import PlannerSettings
from intersection_planner.timing.earliest import earliest_timing

_LEAST_GAIN = 0.05  # seconds over all vehicles; less is not worth a change of order
_LEAST_PACE = 0.01  # of the top speed, as the objectives divide by it
_LONGEST_BUDGET = 0.1  # seconds
_WORK_PER_ZONE, _MOST_WORK = 6000, 2_000_000
_MOST_ROWS_FOR_BOTH = 12_000  # rectangles; with more, a control period holds only one search


class Snapshot(NamedTuple):
    """(N,) arrays of the moment at which planning began."""

    progress: Floats
    speeds: Floats
    committed: Floats
    paces: Floats
    overdue: Bools
    """Vehicles that have waited so long that nobody may overtake them any more."""
    bars: Floats
    """Where ground that is claimed outside the order stops each vehicle; or inf."""

    @property
    def prospects(self) -> Floats:
        """The paces to order by: one that cannot get through counts as stalled."""
        return np.where(self.bars < np.inf, 0.0, self.paces)


class Outcome(NamedTuple):
    plan: Plan | None
    """None if the old one still serves, or if the road is empty."""
    order: PassingOrder
    stops: Floats | None = None
    """(N,) where vehicles wait that could enter the junction but not leave it."""
    refusals: dict[str, Refusal] | None = None


class _Group(NamedTuple):
    trips: list[Trip]
    order: PassingOrder
    now: Snapshot
    carried: bool = False
    """Whether the order has been cut down to what lies ahead."""

    def without(self, gone: Bools) -> "_Group":
        if self.carried and not gone.any():
            return self
        progress = np.where(gone, np.inf, self.now.progress)
        return _Group(
            list(compress(self.trips, ~gone)),
            carried_over(self.order, progress, self.now.committed),
            Snapshot._make(column[~gone] for column in self.now),
            carried=True,
        )


class Replanner:
    def __init__(self, settings: PlannerSettings) -> None:
        self._settings = settings
        self._book = PairBook(settings)
        self._rolling = False
        self._rounds = 0

    def revise(
        self,
        trips: Sequence[Trip],
        current: PassingOrder,
        now: Snapshot,
        applicants: Sequence[Applicant],
        reorder: bool,
        retime: bool,
    ) -> Outcome:
        group = _Group(list(trips), current, now).without(now.progress == np.inf)
        refusals = {}
        for applicant in applicants:
            self._rolling = True
            # A vehicle with a new trip gives up its old place, but only for a new one.
            rest = group.without(np.array([t.id == applicant.trip.id for t in group.trips], bool))
            answer = admit(rest.order, rest.trips, applicant, self._book)
            if isinstance(answer, Refusal):
                refusals[applicant.trip.id] = answer
                continue
            added = (applicant.start, applicant.speed, applicant.committed, np.inf, False, np.inf)
            now = Snapshot._make(np.append(*pair) for pair in zip(rest.now, added, strict=True))
            group = _Group([*rest.trips, applicant.trip], answer, now, carried=True)
        trips, order, now, _ = group
        best = self._best(trips, order, now) if reorder and trips else order
        retime |= len(refusals) < len(applicants) or best is not order
        retime |= reorder and self._settings.timing != "relative"
        plan = self._timed(trips, best, now) if retime and trips else None
        return Outcome(plan, best, self._stops(trips, best, now), refusals)

    def _timed(self, trips: Sequence[Trip], order: PassingOrder, now: Snapshot) -> Plan:
        waypoints, timing = order.conflicts.start[None], self._settings.timing
        if timing == "relative":
            waypoints = path_for(
                order, _top_speeds(trips), "delay" if self._rolling else "makespan"
            )
        # One that seems stalled or slow must be free to show that it has recovered.
        return timed_plan(trips, timing, order, waypoints, now.speeds, np.isfinite(now.paces))

    def _best(self, trips: Sequence[Trip], current: PassingOrder, now: Snapshot) -> PassingOrder:
        best, outlook, now = current, None, now._replace(paces=now.prospects)
        for order in self._candidates(trips, current, now):
            if (order.leads == best.leads).all():
                continue
            outlook = outlook or _outlook(trips, current, now)
            stuck, time = _outlook(trips, order, now)
            if (stuck, time + _LEAST_GAIN) < outlook:
                best, outlook = order, (stuck, time)
        return best

    def _candidates(
        self, trips: Sequence[Trip], current: PassingOrder, now: Snapshot
    ) -> Iterator[PassingOrder]:
        conflicts = current.conflicts
        groups = {}
        for hampered in (now.paces == 0, np.isfinite(now.paces), np.zeros(len(trips), dtype=bool)):
            # These, and all who cannot get past them, let the others go first.
            stuck = hampered
            if hampered.any():
                stops = np.where(hampered, conflicts.start, conflicts.goal)
                stuck = PassingOrder.forced(conflicts).furthest(stops)[0] < conflicts.goal
            groups[stuck.tobytes()] = stuck
        for yields in groups.values():
            # A rectangle that holds its leader's start cannot change hands.
            kept = current.leads & (now.overdue & ~yields)[conflicts.pairs]
            enter = np.where(kept, -np.inf, conflicts.enter)
            problem = replace(conflicts, yields=yields, enter=enter)
            for proposal in self._proposals(trips, problem, current, now):
                order = PassingOrder(conflicts, proposal.leads)
                if (
                    order.is_deadlock_free()
                    and (order.limits(conflicts.start) >= conflicts.committed).all()
                ):
                    yield order

    def _proposals(
        self, trips: Sequence[Trip], problem: Conflicts, current: PassingOrder, now: Snapshot
    ) -> Iterator[PassingOrder]:
        settings, is_open = self._settings, open_zones(problem)
        self._rounds += 1
        if settings.algorithm == "refined":
            order = order_from(problem, current.leads[problem.zone_rows[is_open], 1])
            timetable = driven_timetable(problem, trips, now.speeds)
            seed = settings.seed + self._rounds
            if is_open.any() and (ranked := sequenced(order, timetable, seed)):
                yield ranked
                if len(problem.zone) > _MOST_ROWS_FOR_BOTH:
                    return
            if order.is_deadlock_free():
                work = min(_WORK_PER_ZONE * int(is_open.sum()), _MOST_WORK)
                yield refine(order, "delay", timetable, None, Effort(work=work, seed=seed))
                return
        top_speeds = _top_speeds(trips)
        speeds = np.clip(now.paces, _LEAST_PACE * top_speeds, top_speeds)
        quick = replace(
            settings, orders="auto", time_budget=min(settings.time_budget, _LONGEST_BUDGET)
        )
        with suppress(NoPlanError):
            yield checked_order(problem, find_ordering(problem, speeds, quick))

    def _stops(self, trips: Sequence[Trip], order: PassingOrder, now: Snapshot) -> Floats:
        """Behind a stalled vehicle, keep the junction clear for those who are yet to come."""
        conflicts, stops = order.conflicts, np.full(len(trips), np.inf)
        if self._rolling and (now.prospects == 0).any():
            furthest = np.minimum(conflicts.goal, now.bars)
            reach = order.furthest(np.where(now.paces == 0, conflicts.start, furthest))[0]
            for k in np.flatnonzero((reach < conflicts.goal) & (now.paces > 0)).tolist():
                enter, leave = self._book.junction(trips[k])
                if conflicts.committed[k] <= enter and reach[k] < leave + trips[k].spec.slack:
                    stops[k] = enter
        return stops


def _top_speeds(trips: Sequence[Trip]) -> Floats:
    return np.array([trip.spec.max_speed for trip in trips], dtype=float)


def _outlook(trips: Sequence[Trip], order: PassingOrder, now: Snapshot) -> tuple[int, float]:
    """How many never arrive if all keep their pace, and the others' total time."""
    times, progress = earliest_timing(trips, order, order.conflicts.start, now.speeds, now.paces)
    arrived = progress >= order.conflicts.goal
    return int((~arrived[-1]).sum()), float(times[arrived.argmax(axis=0)].sum())
