"""Drive a whole passing order in the model, each vehicle after its leaders."""

from collections.abc import Sequence

import numpy as np

from intersection_core.arrays import Bools, Floats, Ints
from intersection_core.contract import CONTROL_PERIOD
from intersection_core.trip import Trip
from intersection_planner.compiled import kernel, kernel_inline
from intersection_planner.conflicts import Conflicts
from intersection_planner.ordering.passing import PassingOrder
from intersection_planner.timing.abilities import Abilities, Motion, abilities_of
from intersection_planner.timing.bands import Bands, bands_of
from intersection_planner.timing.driving import STEP, Runs, blank_runs, drive

_FIRST_STEPS, _STEPS_FOR_EACH, _MOST_STEPS = 1024, 10, 2**19
_ROUNDS_WITH_RUN_UPS, _MOST_ROUNDS = 8, 400
_SAME = 1e-3  # metres


class Model:
    """How orders of these vehicles drive. `possible` (Z, 2) marks the leads that they may have."""

    def __init__(
        self,
        trips: Sequence[Trip],
        conflicts: Conflicts,
        motion: Motion,
        possible: Bools,
        smooth: bool = True,
    ) -> None:
        self.able = abilities_of(trips, conflicts.start, motion)
        self.bands = bands_of(conflicts, trips, possible, smooth)
        self._make_room(max(_FIRST_STEPS, _STEPS_FOR_EACH * len(trips)))

    def drive(self, leads: Bools) -> Floats:
        """(N,) the arrivals under these (Z, 2) leads; inf for those that never arrive.

        Where vehicles wait for each other in a ring, their run-ups may never fit. Then
        nobody takes one.
        """
        able, chosen, count = self.able, leads.ravel(), len(self.able.goal)
        turns = in_turn(self.bands, chosen)
        while True:
            self.runs.row[:] = -1
            stale, rounds = np.ones(count, dtype=bool), _ROUNDS_WITH_RUN_UPS
            if not settle(able, self.bands, chosen, self.runs, turns, stale, rounds):
                self.runs.row[:], stale[:] = -1, True
                eager = able._replace(run_up=np.zeros(count))
                settle(eager, self.bands, chosen, self.runs, turns, stale, _MOST_ROUNDS)
            # A search needs room for orders that take longer.
            steps = self.runs.progress.shape[1]
            if 2 * self.runs.last[self.runs.row].max() < steps or steps >= _MOST_STEPS:
                return self.runs.arrival[self.runs.row]
            self._make_room(4 * steps)

    def table(self) -> tuple[Floats, Floats]:
        """Times (K,) and progress (K, N) of the last drive. It ends when nobody can move."""
        progress = _sampled(self.able, self.runs)
        return np.arange(len(progress), dtype=np.float64) * CONTROL_PERIOD, progress

    def _make_room(self, steps: int) -> None:
        most = int(np.diff(self.bands.rows).max())
        self.runs = blank_runs(len(self.able.goal), steps, most)


def earliest_timing(
    trips: Sequence[Trip], order: PassingOrder, motion: Motion
) -> tuple[Floats, Floats]:
    """Times (K,) and progress (K, N), with every vehicle as early as the order allows."""
    leads = order.firsts
    model = Model(trips, order.conflicts, motion, leads)
    if np.isinf(model.drive(leads)).any() and (motion.paces > 0).all():
        # The order needs the room that smoothing the staircases gives away.
        model = Model(trips, order.conflicts, motion, leads, smooth=False)
        model.drive(leads)
    return model.table()


@kernel
def in_turn(bands: Bands, chosen: Bools) -> Ints:
    """The vehicles, each after its leaders as far as there is no ring."""
    count = len(bands.rows) - 1
    turns, seen = np.empty(count, dtype=np.int64), np.zeros(count, dtype=np.bool_)
    trail, next_band, done = np.empty(count, dtype=np.int64), bands.rows[:-1].copy(), 0
    for first in range(count):
        depth, trail[0] = 0 if seen[first] else 1, first
        seen[first] = True
        while depth:
            k = trail[depth - 1]
            if next_band[k] == bands.rows[k + 1]:
                turns[done], done, depth = k, done + 1, depth - 1
                continue
            band, next_band[k] = next_band[k], next_band[k] + 1
            if chosen[bands.option[band]] and not seen[bands.leader[band]]:
                trail[depth], depth = bands.leader[band], depth + 1
                seen[bands.leader[band]] = True
    return turns


@kernel
def settle(
    able: Abilities, bands: Bands, chosen: Bools, runs: Runs, turns: Ints, stale: Bools, rounds: int
) -> bool:
    """Drive the `stale` vehicles again, and all whom that affects. False if that does not end."""
    count = len(stale)
    driven_at, changed_at = np.zeros(count, dtype=np.int64), np.zeros(count, dtype=np.int64)
    clock = 0
    for _ in range(rounds):
        began = clock
        for k in turns:
            due = stale[k]
            for band in range(bands.rows[k], bands.rows[k + 1]):
                due |= chosen[bands.option[band]] & (changed_at[bands.leader[band]] > driven_at[k])
            if due:
                old, clock = runs.row[k], clock + 1
                new = k + count if old == k else k
                drive(able, bands, chosen, runs, k, new)
                stale[k], driven_at[k] = False, clock
                if old < 0 or _differ(runs, old, new):
                    runs.row[k], changed_at[k] = new, clock
        if clock == began:
            return True
    return False


@kernel_inline
def _differ(runs: Runs, one: int, other: int) -> bool:
    if runs.last[one] != runs.last[other]:
        return True
    for step in range(runs.last[one], -1, -1):
        if abs(runs.progress[one, step] - runs.progress[other, step]) > _SAME:
            return True
    return False


@kernel
def _sampled(able: Abilities, runs: Runs) -> Floats:
    """At every control period, of which a step has two."""
    count, steps = len(runs.row), runs.last[runs.row].max()
    table = np.empty((2 * steps + 2, count))
    for k in range(count):
        row = runs.row[k]
        last, goal = runs.last[row], able.goal[k]
        for step in range(last):
            here, speed = runs.progress[row, step], runs.speed[row, step]
            midway = here + (3 * speed + runs.speed[row, step + 1]) * STEP / 8
            table[2 * step, k], table[2 * step + 1, k] = min(here, goal), min(midway, goal)
        table[2 * last :, k] = goal if runs.arrival[row] < np.inf else runs.progress[row, last]
    return table
