"""The passing order: who waits for whom, and where."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from intersection_core.arrays import Bools, Floats, Ints
from intersection_core.plan import Passing
from intersection_planner.compiled import kernel
from intersection_planner.conflicts import Conflicts
from intersection_planner.ordering.interpolation import first_at_or_after, last_at_or_before

_ROUNDING = 1e-6


class Ordering(NamedTuple):
    waypoints: Floats
    """(k, N) a monotone, conflict-free path of progress values from the starts to the goals."""
    orders_tried: int
    gap: float | None = None
    """From a solver: the share of the objective by which a better order is not ruled out."""


class Waits(NamedTuple):
    """Each row: a vehicle stays at or before `enter` until `leader` has come to `release`.

    Vehicle k has the rows from `rows[k]` to `rows[k + 1]`, sorted by `enter`.
    """

    rows: Ints
    leader: Ints
    enter: Floats
    release: Floats
    exit: Floats
    zone: Ints
    settled: Bools


class PassingOrder:
    """`leads` (R, 2) marks the vehicle that goes first in each rectangle."""

    def __init__(self, conflicts: Conflicts, leads: Bools) -> None:
        self.conflicts, self.leads = conflicts, leads

    @cached_property
    def waits(self) -> Waits:
        conflicts, leads = self.conflicts, np.flatnonzero(self.leads)
        pairs, enter = conflicts.pairs.ravel(), conflicts.enter.ravel()
        leads = leads[by_vehicle(pairs[leads ^ 1], enter[leads ^ 1])]
        return Waits(
            pairs[leads ^ 1].searchsorted(np.arange(len(conflicts.start) + 1)),
            pairs[leads],
            enter[leads ^ 1],
            conflicts.release.ravel()[leads],
            conflicts.exit.ravel()[leads],
            conflicts.zone[leads >> 1],
            conflicts.settled.ravel()[leads],
        )

    @staticmethod
    def along(conflicts: Conflicts, waypoints: Floats) -> "PassingOrder":
        """The order that a conflict-free path (k, N) of progress values realises."""
        first = _first_leads(waypoints, conflicts.pairs, conflicts.enter, conflicts.exit)
        return PassingOrder(conflicts, np.column_stack([first, ~first]))

    @staticmethod
    def forced(conflicts: Conflicts) -> "PassingOrder":
        """Only what no plan can avoid. It decides nothing in the other zones."""
        return PassingOrder(conflicts, conflicts.must_lead[conflicts.zone])

    def limits(self, progress: Floats) -> Floats:
        """(N,) the start of the first rectangle that a vehicle ahead has not yet left."""
        return self.first_waits(progress)[0]

    def first_waits(self, progress: Floats) -> tuple[Floats, Ints]:
        """Those limits, and whom each vehicle waits for there (or -1)."""
        return _limits(self.waits, progress, progress)

    def inherited_limits(self, progress: Floats, sure: Floats) -> Floats:
        """(N,) as `limits`, with settled leaders where they are `sure` to come."""
        return _limits(self.waits, progress, sure)[0]

    def honours_grants(self) -> bool:
        return not (self.conflicts.cannot_yield & ~self.leads).any()

    def furthest(self, stops: Floats) -> tuple[Floats, Ints]:
        """How far each vehicle gets if none passes its `stops`, and whom it waits for (or -1)."""
        return _furthest(self.waits, self.conflicts.start, stops)

    def is_deadlock_free(self) -> bool:
        return bool((self.furthest(self.conflicts.goal)[1] < 0).all())

    def passings(self) -> tuple[Passing, ...]:
        conflicts = self.conflicts
        rows = conflicts.zone_rows
        if not len(rows):
            return ()
        pairs = conflicts.pairs[rows]
        enter = np.maximum(np.minimum.reduceat(conflicts.enter, rows), conflicts.start[pairs])
        exit = np.minimum(np.maximum.reduceat(conflicts.exit, rows), conflicts.goal[pairs])
        leads = self.leads[rows]
        columns = (
            pairs[leads],
            pairs[~leads],
            enter[leads],
            exit[leads],
            enter[~leads],
            exit[~leads],
        )
        return tuple(
            Passing(conflicts.vehicles[first], conflicts.vehicles[second], *extent)
            for first, second, *extent in zip(*(column.tolist() for column in columns), strict=True)
        )


def by_vehicle(vehicle: Ints, progress: Floats) -> Ints:
    """The indices that sort by vehicle and then by progress; quicker than `np.lexsort`."""
    order = progress.argsort()
    return order[vehicle[order].astype(np.uint16).argsort(kind="stable")]


@kernel
def _first_leads(waypoints: Floats, pairs: Ints, enter: Floats, exit: Floats) -> Bools:
    steps = np.arange(len(waypoints)).astype(np.float64)
    first = np.empty(len(pairs), dtype=np.bool_)
    for row in range(len(pairs)):
        a, b = waypoints[:, pairs[row, 0]], waypoints[:, pairs[row, 1]]
        a_out = first_at_or_after(a, steps, exit[row, 0] - _ROUNDING / 2)
        first[row] = a_out <= last_at_or_before(b, steps, enter[row, 1] + _ROUNDING / 2)
    return first


@kernel
def _limits(waits: Waits, progress: Floats, sure: Floats) -> tuple[Floats, Ints]:
    limits, leaders = np.full(len(progress), np.inf), np.full(len(progress), -1)
    for vehicle in range(len(progress)):
        for row in range(waits.rows[vehicle], waits.rows[vehicle + 1]):
            # Written so that a progress of NaN releases nothing.
            come = sure[waits.leader[row]] if waits.settled[row] else progress[waits.leader[row]]
            if not come >= waits.release[row]:
                limits[vehicle], leaders[vehicle] = waits.enter[row], waits.leader[row]
                break
    return limits, leaders


@kernel
def _furthest(waits: Waits, start: Floats, stops: Floats) -> tuple[Floats, Ints]:
    reached, next_row = start.copy(), waits.rows[:-1].copy()
    waits_for = np.full(len(start), -1)
    moved = True
    while moved:
        moved = False
        for vehicle in range(len(start)):
            row, end = next_row[vehicle], waits.rows[vehicle + 1]
            while row < end and reached[waits.leader[row]] >= waits.exit[row] - _ROUNDING:
                row += 1
            next_row[vehicle] = row
            held = row < end and waits.enter[row] < stops[vehicle]
            waits_for[vehicle] = waits.leader[row] if held else -1
            limit = waits.enter[row] if held else stops[vehicle]
            if limit > reached[vehicle]:
                reached[vehicle], moved = limit, True
    return reached, waits_for
