"""Choose the passing order by how it drives in the model."""

import time
from collections.abc import Sequence
from itertools import count
from typing import NamedTuple

import numpy as np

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
_HEAT = 0.4  # seconds for each vehicle that a first move may well cost
_DRIVEN_HEAT = 0.05


class Budget(NamedTuple):
    """Without `seconds`, the result depends on nothing but the input."""

    rounds: int
    moves: int
    """For each vehicle, in a round's search by the estimate."""
    steps: int
    """Of the model for each vehicle, in a round's search by driving."""
    seconds: float = 0.0
    """If given, rounds go on for this long."""
    seed: int = 0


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
        began, problem, model = time.perf_counter(), self._problem, self._model
        best, least = self._nearest(near), np.inf
        if (vehicles := len(problem.weights)) > len(best):
            return None
        chosen = np.zeros(self._conflicts.must_lead.size, dtype=bool)
        for number in count() if budget.seconds else range(budget.rounds):
            seed = (budget.seed * 7919 + number) % 2**32
            start = (
                annealed(problem, best, budget.moves * vehicles, _HEAT * vehicles, seed)
                if budget.moves
                else best
            )
            driving = model.able, model.bands, model.runs, chosen
            found, cost = annealed_as_driven(
                problem, *driving, start, budget.steps * vehicles, _DRIVEN_HEAT * vehicles, seed
            )
            if cost < least:
                best, least = found, cost
            if budget.seconds and time.perf_counter() > began + budget.seconds:
                break
        places = best.argsort()[self._conflicts.pairs]
        return PassingOrder(self._conflicts, places < places[:, ::-1])

    def _nearest(self, order: PassingOrder) -> Ints:
        rows = self._conflicts.zone_rows
        pairs, marked = self._conflicts.pairs[rows], order.leads[rows]
        leads: Bools = np.zeros_like(self._problem.forced)
        leads[pairs[marked], pairs[:, ::-1][marked]] = True
        return nearest_ranking(self._problem.forced, leads)
