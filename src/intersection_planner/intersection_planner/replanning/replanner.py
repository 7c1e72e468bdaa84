"""Revise a running order: admit newcomers, and reorder what has not been granted yet."""

import math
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
from intersection_planner.conflicts import CROWD, Conflicts
from intersection_planner.conflicts.rolling import PairBook
from intersection_planner.ordering import PassingOrder
from intersection_planner.ordering.lean import Lean
from intersection_planner.ordering.precedence import open_zones, order_from
from intersection_planner.ordering.refinement.complete import any_order
from intersection_planner.ordering.refinement.improve import Effort, refine
from intersection_planner.ordering.timetable import top_speed_timetable
from intersection_planner.ordering.waypoints import path_for
from intersection_planner.planning import (
    checked_order,
    find_ordering,
    searches_as_driven,
    timed_plan,
    top_speeds_of,
)
from intersection_planner.replanning.admission import Applicant, Refusal, admit, carried_over
from intersection_planner.settings import PlannerSettings
from intersection_planner.timing.abilities import Motion
from intersection_planner.timing.search import Budget, DrivenSearch

_LEAST_GAIN = 0.05  # seconds over all vehicles; less is not worth a change of order
_LEAST_PACE = 0.01  # of the top speed, as the objectives divide by it
_LONGEST_BUDGET = 0.1  # seconds
_WORK_PER_ZONE, _MOST_WORK = 6000, 2_000_000
_SEARCH = Budget(tries=1, moves=200, steps=1500, zone_work=15_000)
_MOST_IN_FULL = 90  # vehicles
_FEWEST_STEPS = 300  # of the model; with less, a search drives hardly more than its start
_AMONG_OBJECTS = Budget(tries=1, moves=100, steps=500, zone_work=0)  # up to twice a second
_FOR_NEWCOMERS = Budget(tries=1, moves=0, steps=300)


class Snapshot(NamedTuple):
    """(N,) arrays of the moment at which planning began."""

    progress: Floats
    sure: Floats
    speeds: Floats
    committed: Floats
    paces: Floats
    bars: Floats
    """Where ground that is claimed outside the order stops each vehicle; or inf."""
    queues: Floats
    """How many wait outside for each to make room."""
    overdue: Bools
    """Vehicles that have waited so long that nobody may overtake them any more."""
    credited: Bools
    waits_at: Floats
    waits_for: Floats
    """Seconds until an object should have passed that place; or 0."""

    @property
    def prospects(self) -> Floats:
        """The paces to order by: one that cannot get through counts as stalled."""
        return np.where(self.bars < np.inf, 0.0, self.paces)

    def motion(self, paces: Floats) -> Motion:
        # One that seems stalled or slow must be free to show that it has recovered.
        delays = np.column_stack([self.waits_at, self.waits_for])
        return Motion(self.speeds, paces, np.isfinite(self.paces), self.credited, delays)

    def joined_by(self, applicant: Applicant) -> "Snapshot":
        _, start, speed, committed, *_ = applicant
        row = (
            start,
            start,
            speed,
            committed,
            np.inf,
            np.inf,
            max(applicant.queue - 1, 0),
            False,
            True,
            0.0,
            0.0,
        )
        return Snapshot._make(np.append(*pair) for pair in zip(self, row, strict=True))


class Outcome(NamedTuple):
    plan: Plan | None
    """None if the old one still serves, or if the road is empty."""
    order: PassingOrder
    stops: Floats | None = None
    """(N,) where vehicles wait that could enter the junction but not leave it."""
    refusals: dict[str, Refusal] | None = None
    needs_timing: bool = False
    """Its plan is left to the next job, as a crowd's search has taken up this control period."""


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
            carried_over(self.order, progress, self.now.sure, self.now.committed),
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
            answer = admit(rest.order, rest.trips, rest.now.sure, applicant, self._book)
            if isinstance(answer, Refusal):
                refusals[applicant.trip.id] = answer
                for k in (k for k, trip in enumerate(group.trips) if trip.id == answer.vehicle):
                    group.now.queues[k] = max(group.now.queues[k], applicant.queue)
                continue
            now = rest.now.joined_by(applicant)
            group = _Group([*rest.trips, applicant.trip], answer, now, carried=True)
        trips, order, now, _ = group
        best, admitted = order, len(refusals) < len(applicants)
        moves_up = admitted and searches_as_driven(self._settings) and len(trips) <= _MOST_IN_FULL
        if trips and (reorder or moves_up):
            in_haste = len(trips) > CROWD and now.waits_for.any()
            search = _AMONG_OBJECTS if in_haste else _SEARCH
            best = self._best(trips, order, now, search if reorder else _FOR_NEWCOMERS)
        put_off = reorder and not retime and len(trips) > _MOST_IN_FULL
        retime |= admitted or best is not order
        retime |= reorder and self._settings.timing != "relative"
        plan = self._timed(trips, best, now) if retime and trips and not put_off else None
        return Outcome(plan, best, self._stops(trips, best, now), refusals, retime and put_off)

    def _timed(self, trips: Sequence[Trip], order: PassingOrder, now: Snapshot) -> Plan:
        waypoints, timing = order.conflicts.start[None], self._settings.timing
        if timing == "relative":
            waypoints = path_for(
                order, top_speeds_of(trips), "delay" if self._rolling else "makespan"
            )
        # A crowd has thousands of zones, and its plan goes out several times a second.
        order = order.unimplied if len(trips) > CROWD else order
        return timed_plan(trips, timing, order, waypoints, now.motion(np.full(len(trips), np.inf)))

    def _best(
        self, trips: Sequence[Trip], current: PassingOrder, now: Snapshot, budget: Budget
    ) -> PassingOrder:
        """The one that leaves the fewest vehicles stuck, and then takes the least total time."""
        conflicts = current.conflicts
        if not open_zones(conflicts).any():
            return current
        weights, motion = 1 + np.sqrt(now.queues), now.motion(now.prospects)
        judge = DrivenSearch(trips, conflicts, motion, "delay", weights)
        best, least = current, None
        for problem in _problems(current, now):
            is_plain = not (problem.yields.any() or now.overdue.any())
            search = judge if is_plain else DrivenSearch(trips, problem, motion, "delay", weights)
            proposal = self._proposal(
                trips, search, PassingOrder(problem, current.firsts), now, budget
            )
            if proposal is None or (proposal.firsts == best.firsts).all():
                continue
            order = PassingOrder(conflicts, proposal.firsts)
            least = judge.cost(current) if least is None else least
            cost = judge.cost(order)
            if cost + _LEAST_GAIN < least and order.honours_grants() and order.is_deadlock_free():
                best, least = order, cost
        return best

    def _proposal(
        self,
        trips: Sequence[Trip],
        search: DrivenSearch,
        near: PassingOrder,
        now: Snapshot,
        budget: Budget,
    ) -> PassingOrder | None:
        settings, problem, top_speeds = self._settings, near.conflicts, top_speeds_of(trips)
        self._rounds += 1
        seed, is_open = settings.seed + self._rounds, open_zones(problem)
        speeds = np.clip(now.prospects, _LEAST_PACE * top_speeds, top_speeds)
        order = order_from(problem, near.firsts[:, 1].compress(is_open))
        if settings.algorithm == "refined":
            if (order.firsts != near.firsts).any() and not order.is_deadlock_free():
                try:
                    order = any_order(problem)
                except NoPlanError:
                    return None
            if searches_as_driven(settings):
                return _searched(search, order, _within_a_period(budget, len(trips), seed))
            effort = Effort(work=min(_WORK_PER_ZONE * int(is_open.sum()), _MOST_WORK), seed=seed)
            lean = Lean(problem)
            timetable = top_speed_timetable(lean.conflicts, speeds)
            return lean.filled(refine(lean.part_of(order), "delay", timetable, None, effort))
        quick = replace(
            settings, orders="auto", time_budget=min(settings.time_budget, _LONGEST_BUDGET)
        )
        with suppress(NoPlanError):
            return checked_order(problem, find_ordering(Lean(problem).conflicts, speeds, quick))
        return None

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


def _searched(search: DrivenSearch, order: PassingOrder, budget: Budget) -> PassingOrder:
    conflicts, starts = order.conflicts, [order]
    if len(conflicts.start) > CROWD and budget.moves:
        ranking = search.built(budget.seed, thoroughly=False)
        if ranking is not None and budget.steps < _FEWEST_STEPS:
            return search.by_estimate(order, ranking, budget)
        starts += [] if ranking is None else [PassingOrder.ranked(conflicts, ranking)]
    return search.best(starts, budget).order


def _within_a_period(budget: Budget, vehicles: int, seed: int) -> Budget:
    """Work is counted for each vehicle, and a move costs more in a longer queue."""
    share = min(_MOST_IN_FULL / vehicles, 1.0)
    return budget._replace(
        moves=math.ceil(budget.moves * share**4),
        steps=round(budget.steps * share**5),
        zone_work=budget.zone_work if share == 1 else 0,
        seed=seed,
    )


def _problems(current: PassingOrder, now: Snapshot) -> Iterator[Conflicts]:
    """With the stalled vehicles giving way to all others, then the slow ones too, then nobody."""
    conflicts, paces = current.conflicts, now.prospects
    groups = {}
    for hampered in (paces == 0, np.isfinite(paces), np.zeros(len(paces), dtype=bool)):
        # All who cannot get past them give way as well.
        stuck = hampered
        if hampered.any():
            stops = np.where(hampered, conflicts.start, conflicts.goal)
            stuck = PassingOrder.forced(conflicts).furthest(stops)[0] < conflicts.goal
        groups[stuck.tobytes()] = stuck
    for yields in groups.values():
        kept = current.firsts & (now.overdue & ~yields)[conflicts.zones.pairs]
        yield replace(conflicts, yields=yields, settled=conflicts.settled | kept)
