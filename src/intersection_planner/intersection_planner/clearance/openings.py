"""When each part of a grant opens, as the leaders' sure ways leave one rectangle after another."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from intersection_core.arrays import Floats, Ints
from intersection_planner.clearance.claim import Claim
from intersection_planner.compiled import kernel
from intersection_planner.ordering.passing import PassingOrder, Waits

_GONE = (math.inf, math.inf, -math.inf, 0.0, 1.0)


class Grant(NamedTuple):
    """As in `Clearance`."""

    progress: float
    opens_after: tuple[float, ...] = ()
    opens_to: tuple[float, ...] = ()


def timed_grants(order: PassingOrder, claims: Sequence[Claim]) -> dict[Claim, Grant]:
    """Of those in the order whose grant is not open as a whole. `claims` are by their numbers."""
    figures = [
        (claim.progress, claim.granted, way.origin, way.speed, way.decel)
        if claim.in_order
        else _GONE
        for claim, way in ((claim, claim.sure_way) for claim in claims)
    ]
    table = np.array(figures, dtype=float).reshape(-1, 5)
    rows, *steps = _steps(order.waits, order.stand_ins(table[:, 0]), table)
    bounds, times, places = (column.tolist() for column in (rows, *steps))
    return {
        claim: Grant(places[first], tuple(times[first + 1 : end]), tuple(places[first + 1 : end]))
        for claim, first, end in zip(claims, bounds, bounds[1:], strict=False)
        if claim.in_order and places[first] < claim.granted
    }


@kernel
def _steps(waits: Waits, stand_ins: Ints, figures: Floats) -> tuple[Ints, Floats, Floats]:
    """Each vehicle's part of the times and places. Its first place is open now."""
    count = len(figures)
    rows = np.zeros(count + 1, dtype=np.int64)
    times, places = np.zeros(len(waits.enter) + count), np.empty(len(waits.enter) + count)
    step = 0
    for vehicle in range(count):
        granted = places[step] = figures[vehicle, 1]
        for row in range(waits.rows[vehicle], waits.rows[vehicle + 1]):
            leader = stand_ins[waits.leader[row]]
            if waits.enter[row] >= granted or figures[vehicle, 0] == np.inf:
                break
            if figures[leader, 0] >= waits.release[row]:
                continue
            speed, decel = figures[leader, 3], figures[leader, 4]
            squared = speed * speed - 2 * decel * (waits.release[row] - figures[leader, 2])
            if not squared > 0:
                places[step] = waits.enter[row]
                break
            time = max((speed - math.sqrt(squared)) / decel, 1e-3)
            if time > times[step]:
                places[step] = waits.enter[row]
                step += 1
                times[step], places[step] = time, granted
        step += 1
        rows[vehicle + 1] = step
    return rows, times[:step], places[:step]
