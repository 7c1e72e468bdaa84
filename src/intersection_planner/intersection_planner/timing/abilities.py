"""The vehicles' limits, paths and present states, in arrays that a kernel can read."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from intersection_core import contract
from intersection_core.arrays import Bools, Floats, Ints
from intersection_core.path import Path
from intersection_core.speed_limits import speed_limits
from intersection_core.stretch import Stretch
from intersection_core.trip import Trip
from intersection_core.vehicle import VehicleSpec
from intersection_planner.compiled import kernel_inline

_PLANNED_ACCEL = 0.95  # of the limit; the rest lets a late vehicle catch up
_RAMP = 0.6  # seconds
# Of its passing speed. With more, vehicles wait so far back that the approach holds few of them.
_RUN_UP = 0.4

LIMIT, FREE_SPEED, FREE_TIME, FROM_REST, REACHED_AT = range(5)
"""The columns of `Abilities.table`, at evenly spaced places along a path.

The speed limit. The speed and the time of a *free run*, which nobody holds up. The time on the free
run's clock at which one sets off from rest here to join it. And where the free run is when it needs
a clearance up to here.
"""


class Motion(NamedTuple):
    """(N,) the vehicles as they are now."""

    speeds: Floats
    paces: Floats
    """The speed that each seems able to reach: 0 if stalled, inf if sound."""
    eager: Bools
    """Those that take no run-up."""
    credited: Bools
    """Those on whose momentum others may count, if they declare a `hardest_decel`."""
    delays: Floats | None = None
    """(N, 2) where each waits for an object, and for how many seconds; or 0."""

    @staticmethod
    def at(speeds: Floats) -> "Motion":
        none = np.zeros(len(speeds), dtype=bool)
        return Motion(speeds.astype(float), np.full(len(speeds), np.inf), none, ~none)


class Abilities(NamedTuple):
    start: Floats
    speed: Floats
    goal: Floats
    stop: Floats
    """Where each aims to stand if it parks; or inf."""
    short: Floats
    """How far short of a clearance each aims."""
    tolerance: Floats
    """How far short of that it may stop."""
    unseen: Floats
    """How much further it must come than the planner knows."""
    accel: Floats
    braking: Floats
    hardest: Floats
    """Infinite for one that may stop dead."""
    doubt: Floats
    """In its speed."""
    reaction: Floats
    ramp: Floats
    """Seconds in which one that sets off now builds up its acceleration."""
    pace: Floats
    run_up: Floats
    """The share of its passing speed that it regains from rest. With 0 it takes no run-up."""
    delays: Floats
    origin: Floats
    per_metre: Floats
    rows: Ints
    """(N, 2) the first and the last row of each vehicle's part of the table."""
    table: Floats


def abilities_of(trips: Sequence[Trip], start: Floats, motion: Motion) -> Abilities:
    specs = [trip.spec for trip in trips]
    kinds = [(trip.path, trip.spec, trip.stretches) for trip in trips]
    tables = {kind: _table(*kind) for kind in kinds}
    ends = np.cumsum([len(table) for _, _, table in tables.values()]).tolist()
    parts = {
        kind: (origin, per_metre, end - len(table), end - 1)
        for (kind, (origin, per_metre, table)), end in zip(tables.items(), ends, strict=True)
    }
    origin, per_metre, *rows = np.array([parts[kind] for kind in kinds]).T.copy()
    figures = np.array([_figures(spec) for spec in specs]).T.copy()
    short, tolerance, unseen, accel, braking, hardest, doubt, reaction, ramp = figures
    goal = np.array([trip.goal for trip in trips])
    return Abilities(
        start=start.astype(float),
        speed=motion.speeds,
        goal=goal,
        stop=np.where([trip.leaves for trip in trips], np.inf, goal - short),
        short=short,
        tolerance=tolerance,
        unseen=unseen,
        accel=accel,
        braking=braking,
        hardest=np.where(motion.credited, hardest, np.inf),
        doubt=doubt,
        reaction=reaction,
        ramp=ramp,
        pace=motion.paces,
        run_up=np.where(motion.eager, 0.0, _RUN_UP),
        delays=np.zeros((len(trips), 2)) if motion.delays is None else motion.delays,
        origin=origin,
        per_metre=per_metre,
        rows=np.column_stack(rows).astype(np.int64),
        table=np.concatenate([table for _, _, table in tables.values()]),
    )


@kernel_inline
def look_up(able: Abilities, k: int, column: int, place: float) -> float:
    """Between rows, and beyond the table's ends, a column goes straight on."""
    at = able.rows[k, 0] + (place - able.origin[k]) * able.per_metre[k]
    row = int(min(max(at, able.rows[k, 0]), able.rows[k, 1] - 1))
    low = able.table[row, column]
    return float(low + (at - row) * (able.table[row + 1, column] - low))


@lru_cache(maxsize=1024)
def _figures(spec: VehicleSpec) -> tuple[float, ...]:
    return (
        spec.allowance + spec.stop_tolerance / 2,
        spec.stop_tolerance / 2,
        spec.allowance,
        _PLANNED_ACCEL * spec.max_accel,
        contract.PLANNED_BRAKING * spec.max_decel,
        spec.hardest_decel or math.inf,
        spec.speed_doubt,
        contract.REFERENCE_REACTION + spec.response_time,
        _RAMP + 2 * (spec.actuator_lag + spec.odometry_age),
    )


@lru_cache(maxsize=1024)
def _table(
    path: Path, spec: VehicleSpec, stretches: tuple[Stretch, ...]
) -> tuple[float, float, Floats]:
    """Its first place, its rows to a metre, and the table."""
    *_, accel, braking, _, _, reaction, _ = _figures(spec)
    limits, spacing = speed_limits(path, spec, stretches), path.length / (len(path.progress) - 1)
    # One that passes the first point at speed has set off this far back.
    before = min(math.ceil(limits[0] ** 2 / (2 * accel) / spacing), len(limits) * 8) + 2
    places = spacing * np.arange(-before, len(limits) + 2)
    limits = np.interp(places, path.progress, limits)
    gained = 2 * accel * places
    spare = np.minimum.accumulate(limits**2 - gained)
    speeds = np.sqrt(np.maximum(spare + gained, 1e-12))
    times = np.concatenate([[0.0], (2 * spacing / (speeds[1:] + speeds[:-1])).cumsum()])
    joins = np.minimum(np.searchsorted(-spare, gained), len(places) - 1)
    joining = np.sqrt(np.maximum(gained[joins] - gained, 0.0))
    needed = np.maximum.accumulate(places + speeds * (reaction + speeds / (2 * braking)))
    reached_at = np.interp(places, needed, places)
    reached_at = np.minimum(reached_at, places - (needed[0] - places[0]) * (places < needed[0]))
    columns = limits, speeds, times, times[joins] - joining / accel, reached_at
    return float(places[0]), 1 / spacing, np.column_stack(columns)
