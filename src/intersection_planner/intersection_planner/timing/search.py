"""Choose the passing order by how it drives in the model."""

import math
import time
from collections.abc import Sequence
from functools import cached_property
from operator import attrgetter
from typing import NamedTuple

import numpy as np
from numpy.random import Generator, default_rng

from intersection_core.arrays import Bools, Floats, Ints
from intersection_core.trip import Trip
from intersection_planner.conflicts import CROWD, Conflicts
from intersection_planner.conflicts.rectangles import swapped
from intersection_planner.conflicts.weaving import weaves
from intersection_planner.ordering.lean import Lean
from intersection_planner.ordering.passing import PassingOrder
from intersection_planner.ordering.precedence import open_zones
from intersection_planner.ordering.ranking import forced_precedence
from intersection_planner.ordering.refinement import Effort, refine
from intersection_planner.ordering.timetable import Timetable
from intersection_planner.timing.abilities import Motion
from intersection_planner.timing.beam import built_rankings
from intersection_planner.timing.earliest import Model
from intersection_planner.timing.headways import NEVER, headways, timetable_of
from intersection_planner.timing.sequencing import (
    Problem,
    annealed,
    annealed_as_driven,
    cost_of,
    estimated_arrivals,
    nearest_ranking,
)

_MEAN_IN_MAKESPAN = 0.1  # how much the mean arrival counts beside the last, to break ties
# Seconds for each vehicle that a first move may well cost: by the estimate in the first try and
# in later ones, and as driven.
_HEAT, _LATER_HEAT, _DRIVEN_HEAT = 0.3, 0.65, 0.07
_BLUR = 0.3  # seconds
_CLOSE, _HOPELESS = 0.025, 0.12  # shares of the cost, between a try by zones and the best ranking
_BRAKING = (1.0, 0.6, 0.3, 0.0)  # the shares of the room to brake that timetables count
# For a crowd: passes of the beam times vehicles, and then moves times vehicles squared.
_BEAM_WORK, _LEAST_PASSES, _PASSES_PER_FINALIST = 1200, 3, 4
_POLISHING_WORK, _MOST_POLISHING_MOVES, _POLISHING_HEAT = 300_000_000, 20_000, 0.05
_COST = attrgetter("cost")


class Budget(NamedTuple):
    """Work is for each vehicle. Without `seconds`, the result depends on nothing but the input."""

    tries: int
    moves: int
    """In each try, by the estimate."""
    steps: int
    """Of the model, with which each try goes on."""
    zone_work: int = 0
    """In each try by zones, as in `Effort`."""
    finalists: int = 0
    final_steps: int = 0
    seconds: float = 0.0
    """If given, all that is repeated for this long."""
    seed: int = 0


class _Ranked(NamedTuple):
    ranking: Ints
    cost: float


class Found(NamedTuple):
    order: PassingOrder
    cost: float
    has_rings: bool = False
    """Whether tries by zones did about as well as rankings, or better."""


class DrivenSearch:
    """`weights` (N,) say how much each arrival counts under `delay`."""

    def __init__(
        self,
        trips: Sequence[Trip],
        conflicts: Conflicts,
        motion: Motion,
        objective: str,
        weights: Floats | None = None,
    ) -> None:
        self._conflicts, must_lead, vehicles = conflicts, conflicts.must_lead, len(trips)
        self._model = model = Model(trips, conflicts, motion, ~swapped(must_lead))
        self._objective, earliest = objective, model.drive(must_lead)
        earliest[earliest > NEVER * vehicles] = 0.0
        forced, gaps = forced_precedence(conflicts), headways(model.able, model.bands, model.runs)
        # Those runs keep to the forced leads already.
        gaps[forced] = np.minimum(gaps[forced], 0.0)
        weights, last_weight = np.ones(vehicles) if weights is None else weights, 0.0
        if objective != "delay":
            weights, last_weight = np.full(vehicles, _MEAN_IN_MAKESPAN), float(vehicles)
        self._problem = Problem(forced, gaps, earliest, weights, last_weight)
        self._timetables: dict[float, Timetable] = {}
        self._costs: dict[bytes, float] = {}
        self.needs_only_rankings = vehicles > CROWD and not weaves(conflicts, trips)
        """A crowd at a crossing, where tries by zones are slow and gain little."""

    def cost(self, order: PassingOrder) -> float:
        """In seconds over all vehicles. Each that never arrives costs more than any delay."""
        if (key := order.firsts.tobytes()) not in self._costs:
            self._model.drive(order.firsts)
            self._costs[key] = cost_of(self._problem, self._model.runs)
        return self._costs[key]

    def built(self, seed: int, thoroughly: bool = True) -> Ints | None:
        """A ranking for a crowd. None if no ranking honours the forced leads.

        The work is the same for any number of vehicles, until that leaves too few passes.
        """
        problem, count, random = self._problem, len(self._problem.weights), default_rng(seed)
        passes = max(_BEAM_WORK // count, _LEAST_PASSES) if thoroughly else 1
        found = dict(built_rankings(problem, passes, random))
        best = [found[cost] for cost in sorted(found)[: max(passes // _PASSES_PER_FINALIST, 1)]]
        if not (best and thoroughly):
            return best[0] if best else None
        moves = min(_POLISHING_WORK // count**2, _MOST_POLISHING_MOVES)
        polished = annealed(problem, best[0], moves, _POLISHING_HEAT * count, _seed(random))
        if len(best) == 1:
            return polished
        finalists = [polished, *best]
        costs = [self.cost(PassingOrder.ranked(self._conflicts, each)) for each in finalists]
        return finalists[costs.index(min(costs))]

    def by_estimate(self, order: PassingOrder, ranking: Ints, budget: Budget) -> PassingOrder:
        """One try from whichever of the two seems better. Nothing is driven, so it may be worse."""
        starts = self._nearest(order), ranking
        start = min(starts, key=lambda each: estimated_arrivals(self._problem, each)[1])
        found = self._estimated(start, budget.moves, True, default_rng(budget.seed))
        return PassingOrder.ranked(self._conflicts, found)

    def best(self, starts: Sequence[PassingOrder], budget: Budget) -> Found:
        """No worse than any of these deadlock-free orders.

        Rankings do best at a crossing, and single zones where vehicles give way in a ring, as on
        a roundabout. Both get a try, and then more unless the other is clearly better.
        """
        ends = time.perf_counter() + budget.seconds if budget.seconds else math.inf
        random, once = default_rng(budget.seed), budget._replace(tries=1, finalists=0)
        given = min((Found(order, self.cost(order)) for order in starts), key=_COST)
        ranked = self._by_ranking(given.order, once, random, ends, first=True) or given
        if self.needs_only_rankings and ranked.cost < given.cost:
            once = once._replace(zone_work=0)
        zoned = self._by_zones(given, once, random, ends, first=True)
        best, rest = min(ranked, zoned, key=_COST), budget._replace(tries=budget.tries - 1)
        while rest.tries and time.perf_counter() < ends:
            if ranked is not given and zoned.cost > (1 - _HOPELESS) * ranked.cost:
                again = self._by_ranking(ranked.order, rest, random, ends)
                ranked = min(ranked, again or ranked, key=_COST)
                best = min(best, self._by_zones(ranked, once, random, ends), key=_COST)
            if zoned.cost < (1 - _CLOSE) * ranked.cost or ranked is given:
                best = zoned = self._by_zones(best, rest, random, ends)
            if not budget.seconds:
                break
        return best._replace(has_rings=zoned.cost < (1 + _CLOSE) * ranked.cost)

    def _by_ranking(
        self,
        near: PassingOrder,
        budget: Budget,
        random: Generator,
        ends: float,
        first: bool = False,
    ) -> Found | None:
        """None if no ranking honours the forced leads."""
        best = _Ranked(self._nearest(near), math.inf)
        if len(best.ranking) < len(self._problem.weights):
            return None
        found: dict[float, _Ranked] = {}
        for _ in range(budget.tries):
            start = self._estimated(best.ranking, budget.moves, first, random)
            tried = self._driven(start, budget.steps, random)
            found[round(tried.cost, 2)], best = tried, min(best, tried, key=_COST)
            if time.perf_counter() > ends:
                break
        for ranking, _ in sorted(found.values(), key=_COST)[: budget.finalists]:
            if time.perf_counter() < ends:
                best = min(best, self._driven(ranking, budget.final_steps, random), key=_COST)
        order = PassingOrder.ranked(self._conflicts, best.ranking)
        self._costs.setdefault(order.firsts.tobytes(), best.cost)
        return Found(order, best.cost)

    def _by_zones(
        self, best: Found, budget: Budget, random: Generator, ends: float, first: bool = False
    ) -> Found:
        """Refinement, on timetables that are read off the model's runs."""
        if not budget.zone_work:
            return best
        conflicts = self._lean.conflicts
        for _ in range(budget.tries):
            errors = (0.0 if first else _BLUR) * random.standard_normal(conflicts.must_lead.shape)
            errors = np.abs(errors * open_zones(conflicts)[:, None])[conflicts.zone]
            effort = Effort(budget.zone_work * len(conflicts.start), seed=_seed(random))
            objective = self._objective if first or random.random() < 0.5 else "delay"
            start = self._lean.part_of(best.order)
            # An order in which vehicles wait inside a ring fits only one with less room to brake.
            for braking in _BRAKING[0 if first else random.integers(len(_BRAKING)) :]:
                timetable = self._timetable(braking)
                timetable = timetable._replace(exit=timetable.exit + braking * errors)
                order = refine(start, objective, timetable, None, effort)
                if order is not start:
                    break
            order = self._lean.filled(order)
            if (order.firsts != best.order.firsts).any() and order.is_deadlock_free():
                best = min(best, Found(order, self.cost(order)), key=_COST)
            if time.perf_counter() > ends:
                break
        return best

    @cached_property
    def _lean(self) -> Lean:
        return Lean(self._conflicts)

    def _timetable(self, braking: float) -> Timetable:
        if braking not in self._timetables:
            conflicts, model = self._lean.conflicts, self._model
            model.drive(self._conflicts.must_lead)
            edges = conflicts.pairs, conflicts.enter, conflicts.exit
            times = timetable_of(model.able, model.runs, *edges, braking)
            self._timetables[braking] = Timetable(*times, self._problem.earliest)
        return self._timetables[braking]

    def _estimated(self, ranking: Ints, moves: int, first: bool, random: Generator) -> Ints:
        """With the headways blurred, later tries do not all fall for one error of the estimate."""
        problem, count = self._problem, len(ranking)
        blur, heat = (0.0, _HEAT) if first else (_BLUR, _LATER_HEAT)
        errors = blur * random.standard_normal(problem.gaps.shape, np.float32) * ~problem.forced
        problem = problem._replace(gaps=problem.gaps + errors)
        return annealed(problem, ranking, moves * count, heat * count, _seed(random))

    def _driven(self, ranking: Ints, steps: int, random: Generator) -> _Ranked:
        model, count = self._model, len(ranking)
        effort = steps * count, _DRIVEN_HEAT * count, _seed(random)
        return _Ranked(
            *annealed_as_driven(
                self._problem, model.able, model.bands, model.runs, ranking, *effort
            )
        )

    def _nearest(self, order: PassingOrder) -> Ints:
        pairs, marked = self._conflicts.zones.pairs.ravel(), np.flatnonzero(order.firsts)
        leads: Bools = np.zeros_like(self._problem.forced)
        leads[pairs[marked], pairs[marked ^ 1]] = True
        return nearest_ranking(self._problem.forced, leads)


def _seed(random: Generator) -> int:
    return int(random.integers(2**32))
