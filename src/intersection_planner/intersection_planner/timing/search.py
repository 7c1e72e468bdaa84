"""Choose the passing order by how it drives in the model."""

import math
import time
from collections.abc import Sequence
from operator import attrgetter
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from intersection_core.arrays import Bools, Floats, Ints
from intersection_core.trip import Trip
from intersection_planner.conflicts import Conflicts
from intersection_planner.ordering.passing import PassingOrder
from intersection_planner.ordering.ranking import forced_precedence
from intersection_planner.timing.abilities import Motion
from intersection_planner.timing.earliest import Model
from intersection_planner.timing.headways import NEVER, headways
from intersection_planner.timing.sequencing import (
    Problem,
    annealed,
    annealed_as_driven,
    cost_of,
    nearest_ranking,
)

_MEAN_IN_MAKESPAN = 0.1  # how much the mean arrival counts beside the last, to break ties
# Seconds for each vehicle that a first move may well cost, by the estimate and as driven.
_HEAT, _DRIVEN_HEAT = 0.3, 0.07
_BLUR = 0.4  # seconds
_COST = attrgetter("cost")


class Budget(NamedTuple):
    """Work is for each vehicle. Without `seconds`, the result depends on nothing but the input."""

    tries: int
    moves: int
    """In each try, by the estimate."""
    steps: int
    """Of the model, with which each try goes on."""
    finalists: int = 0
    final_steps: int = 0
    seconds: float = 0.0
    """If given, all that is repeated for this long."""
    seed: int = 0


class _Found(NamedTuple):
    ranking: Ints
    cost: float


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
        self._model = model = Model(trips, conflicts, motion, ~must_lead[:, ::-1])
        earliest = model.drive(must_lead, patient=True)
        forced, gaps = forced_precedence(conflicts), headways(model.able, model.bands, model.runs)
        # Those runs keep to the forced leads already.
        gaps[forced] = np.minimum(gaps[forced], 0.0)
        weights, last_weight = np.ones(vehicles) if weights is None else weights, 0.0
        if objective != "delay":
            weights, last_weight = np.full(vehicles, _MEAN_IN_MAKESPAN), float(vehicles)
        self._problem = Problem(
            forced, gaps, np.where(earliest < NEVER, earliest, 0.0), weights, last_weight
        )

    def cost(self, order: PassingOrder) -> float:
        """In seconds over all vehicles. Each that never arrives costs more than any delay."""
        arrivals = self._model.drive(order.leads[self._conflicts.zone_rows])
        return np.inf if np.isinf(arrivals).all() else cost_of(self._problem, self._model.runs)

    def ranked(self, near: PassingOrder, budget: Budget) -> PassingOrder | None:
        """The best ranking found from there. None if no ranking honours the forced leads."""
        ends = time.perf_counter() + budget.seconds if budget.seconds else math.inf
        best, random = _Found(self._nearest(near), math.inf), np.random.default_rng(budget.seed)
        if len(best.ranking) < len(self._problem.weights):
            return None
        self.cost(near)  # The model makes room for orders that take so long.
        while True:
            found: dict[float, _Found] = {}
            for _ in range(budget.tries):
                blur = _BLUR if best.cost < math.inf else 0.0
                start = self._estimated(best.ranking, budget.moves, blur, random)
                tried = self._driven(start, budget.steps, random)
                found[round(tried.cost, 2)], best = tried, min(best, tried, key=_COST)
                if time.perf_counter() > ends:
                    break
            for ranking, _ in sorted(found.values(), key=_COST)[: budget.finalists]:
                if time.perf_counter() < ends:
                    best = min(best, self._driven(ranking, budget.final_steps, random), key=_COST)
            if not budget.seconds or time.perf_counter() > ends:
                break
        places = best.ranking.argsort()[self._conflicts.pairs]
        return PassingOrder(self._conflicts, places < places[:, ::-1])

    def _estimated(self, ranking: Ints, moves: int, blur: float, random: Generator) -> Ints:
        """With the headways blurred, tries do not all fall for one error of the estimate."""
        problem, count = self._problem, len(ranking)
        errors = blur * random.standard_normal(problem.gaps.shape, np.float32) * ~problem.forced
        problem = problem._replace(gaps=problem.gaps + errors)
        return annealed(problem, ranking, moves * count, _HEAT * count, _seed(random))

    def _driven(self, ranking: Ints, steps: int, random: Generator) -> _Found:
        model, count = self._model, len(ranking)
        effort = steps * count, _DRIVEN_HEAT * count, _seed(random)
        return _Found(
            *annealed_as_driven(
                self._problem, model.able, model.bands, model.runs, ranking, *effort
            )
        )

    def _nearest(self, order: PassingOrder) -> Ints:
        rows = self._conflicts.zone_rows
        pairs, marked = self._conflicts.pairs[rows], order.leads[rows]
        leads: Bools = np.zeros_like(self._problem.forced)
        leads[pairs[marked], pairs[:, ::-1][marked]] = True
        return nearest_ranking(self._problem.forced, leads)


def _seed(random: Generator) -> int:
    return int(random.integers(2**32))
