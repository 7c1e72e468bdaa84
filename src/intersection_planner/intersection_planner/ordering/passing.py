"""The passing order: who waits for whom, and where."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from intersection_core.arrays import Bools, Floats, Ints
from intersection_core.plan import Passing
from intersection_planner.compiled import kernel
from intersection_planner.conflicts import Conflicts
from intersection_planner.conflicts.implied import convoys, implied
from intersection_planner.conflicts.zones import EXIT, RELEASE, Zones, edge, entry, is_live
from intersection_planner.ordering.interpolation import first_at_or_after, last_at_or_before
from intersection_planner.ordering.sorting import grouped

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
    settled: Bools


class PassingOrder:
    """`firsts` (Z, 2) marks the vehicle that goes first in each zone."""

    def __init__(self, conflicts: Conflicts, firsts: Bools) -> None:
        self.conflicts, self.firsts = conflicts, firsts

    @cached_property
    def unimplied(self) -> "PassingOrder":
        """The same order in just those zones whose leads no others imply."""
        needed = ~implied(self.conflicts, self.firsts)
        return PassingOrder(self.conflicts.only(needed), self.firsts.compress(needed, axis=0))

    @cached_property
    def waits(self) -> Waits:
        """Without those that others imply."""
        needed = self.unimplied.conflicts
        return Waits(*_waits(needed.zones, needed.start, self.unimplied.firsts, needed.settled))

    @staticmethod
    def along(conflicts: Conflicts, waypoints: Floats) -> "PassingOrder":
        """The order that a conflict-free path (k, N) of progress values realises."""
        first = _first_leads(np.ascontiguousarray(waypoints.T), conflicts.zones, conflicts.start)
        return PassingOrder(conflicts, np.column_stack([first, ~first]))

    @staticmethod
    def forced(conflicts: Conflicts) -> "PassingOrder":
        """Only what no plan can avoid. It decides nothing in the other zones."""
        return PassingOrder(conflicts, conflicts.must_lead)

    @staticmethod
    def ranked(conflicts: Conflicts, ranking: Ints) -> "PassingOrder":
        """Whoever comes earlier in the ranking leads everywhere."""
        first = np.less(*ranking.argsort()[conflicts.zones.pairs].T)
        return PassingOrder(conflicts, np.column_stack([first, ~first]))

    def stand_ins(self, progress: Floats) -> Ints:
        """(N,) who is waited for in each one's place. Those at infinite progress have dropped out.

        For them it is the next ahead in their convoy, as the waits for that one were left out.
        """
        return _stand_ins(self._ahead, progress)

    @cached_property
    def _ahead(self) -> Ints:
        behind = convoys(self.conflicts, self.firsts)
        ahead = np.full(len(behind), -1)
        ahead[behind[behind >= 0]] = np.flatnonzero(behind >= 0)
        return ahead

    def limits(self, progress: Floats) -> Floats:
        """(N,) the start of the first rectangle that a vehicle ahead has not yet left."""
        return self.first_waits(progress)[0]

    def first_waits(self, progress: Floats) -> tuple[Floats, Ints]:
        """Those limits, and whom each vehicle waits for there (or -1)."""
        return _limits(self.waits, self.stand_ins(progress), progress, progress)

    def inherited_limits(self, progress: Floats, sure: Floats) -> Floats:
        """(N,) as `limits`, with settled leaders where they are `sure` to come."""
        return _limits(self.waits, self.stand_ins(progress), progress, sure)[0]

    def honours_grants(self) -> bool:
        return not (self.conflicts.cannot_yield & ~self.firsts).any()

    def furthest(self, stops: Floats) -> tuple[Floats, Ints]:
        """How far each vehicle gets if none passes its `stops`, and whom it waits for (or -1)."""
        return _furthest(self.waits, self.conflicts.start, stops)

    def is_deadlock_free(self) -> bool:
        return bool((self.furthest(self.conflicts.goal)[1] < 0).all())

    def passings(self) -> tuple[Passing, ...]:
        conflicts, zones = self.conflicts, self.conflicts.zones
        names = np.array(conflicts.vehicles, dtype=object)[zones.pairs].ravel()
        enter = np.maximum(zones.enter, conflicts.start[zones.pairs]).ravel()
        exit = np.minimum(zones.exit, conflicts.goal[zones.pairs]).ravel()
        first = np.flatnonzero(self.firsts)
        second = first ^ 1
        columns = (
            names[first],
            names[second],
            enter[first],
            exit[first],
            enter[second],
            exit[second],
        )
        return tuple(map(Passing._make, zip(*(each.tolist() for each in columns), strict=True)))


@kernel
def _waits(
    zones: Zones, start: Floats, firsts: Bools, settled: Bools
) -> tuple[Ints, Ints, Floats, Floats, Floats, Bools]:
    most = 0
    for zone in range(len(firsts)):
        most += (zones.spans[zone, 1] - zones.spans[zone, 0]) * (firsts[zone, 0] + firsts[zone, 1])
    followers, options, rows = np.empty((3, most), dtype=np.int64)
    enter, count = np.empty(most), 0
    for option in range(2 * len(firsts)):
        zone, leads = option >> 1, option & 1
        for row in range(zones.spans[zone, 0], zones.spans[zone, 1] if firsts[zone, leads] else 0):
            if is_live(zones, zone, row):
                followers[count], options[count], rows[count] = (
                    zones.pairs[zone, 1 - leads],
                    option,
                    row,
                )
                enter[count], count = entry(zones, start, zone, row, 1 - leads), count + 1
    order, begins = grouped(followers[:count], enter[:count], len(start))
    leaders, edges, kept = (
        np.empty(count, np.int64),
        np.empty((3, count)),
        np.empty(count, np.bool_),
    )
    for wait, k in enumerate(order):
        zone, leads = options[k] >> 1, options[k] & 1
        leaders[wait], kept[wait], edges[0, wait] = (
            zones.pairs[zone, leads],
            settled[zone, leads],
            enter[k],
        )
        edges[1, wait] = edge(zones, zone, rows[k], RELEASE, leads)
        edges[2, wait] = edge(zones, zone, rows[k], EXIT, leads)
    return begins, leaders, edges[0], edges[1], edges[2], kept


@kernel
def _first_leads(tracks: Floats, zones: Zones, start: Floats) -> Bools:
    """A path passes all of a zone on the side on which it passes the first rectangle."""
    steps = np.arange(tracks.shape[1]).astype(np.float64)
    first = np.empty(len(zones.pairs), dtype=np.bool_)
    for zone in range(len(first)):
        a, b, row = tracks[zones.pairs[zone, 0]], tracks[zones.pairs[zone, 1]], zones.spans[zone, 0]
        a_out = first_at_or_after(a, steps, edge(zones, zone, row, EXIT, 0) - _ROUNDING / 2)
        b_in = last_at_or_before(b, steps, entry(zones, start, zone, row, 1) + _ROUNDING / 2)
        first[zone] = a_out <= b_in
    return first


@kernel
def _limits(waits: Waits, stand_ins: Ints, progress: Floats, sure: Floats) -> tuple[Floats, Ints]:
    limits, leaders = np.full(len(progress), np.inf), np.full(len(progress), -1)
    for vehicle in range(len(progress)):
        for row in range(waits.rows[vehicle], waits.rows[vehicle + 1]):
            leader = stand_ins[waits.leader[row]]
            # Written so that a progress of NaN releases nothing.
            if not (sure[leader] if waits.settled[row] else progress[leader]) >= waits.release[row]:
                limits[vehicle], leaders[vehicle] = waits.enter[row], leader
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


@kernel
def _stand_ins(ahead: Ints, progress: Floats) -> Ints:
    stand_ins = np.arange(len(progress))
    for vehicle in range(len(progress)):
        while progress[stand_ins[vehicle]] == np.inf and ahead[stand_ins[vehicle]] >= 0:
            stand_ins[vehicle] = ahead[stand_ins[vehicle]]
    return stand_ins
