"""The vehicles' limits and paths, in arrays that a kernel can read."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from intersection_core import contract
from intersection_core.arrays import Floats, Ints
from intersection_core.speed_limits import stoppable_speed
from intersection_core.trip import Trip
from intersection_planner.compiled import kernel

_PLANNED_ACCEL = 0.95  # of the limit; the rest lets a late vehicle catch up
_LONGEST_STAIR = 1.0  # in wheelbases

compiled_stoppable_speed = kernel(stoppable_speed)


class Abilities(NamedTuple):
    goal: Floats
    stop: Floats
    """The progress that each may never pass: its goal if it parks."""
    short: Floats
    """How far short of a clearance each aims."""
    tolerance: Floats
    """How far short of that it may stop."""
    accel: Floats
    braking: Floats
    reaction: Floats
    stair: Floats
    pace: Floats
    samples: Ints
    """(N + 1,) where each vehicle's part of the next two begins."""
    along: Floats
    speed_limits: Floats


def abilities_of(trips: Sequence[Trip], paces: Floats | None) -> Abilities:
    specs = [trip.spec for trip in trips]
    return Abilities(
        goal=np.array([trip.goal for trip in trips]),
        stop=np.array([math.inf if trip.leaves else trip.goal for trip in trips]),
        short=np.array([spec.allowance + spec.stop_tolerance / 2 for spec in specs]),
        tolerance=np.array([spec.stop_tolerance / 2 for spec in specs]),
        accel=_PLANNED_ACCEL * np.array([spec.max_accel for spec in specs], dtype=float),
        braking=contract.PLANNED_BRAKING * np.array([spec.max_decel for spec in specs]),
        reaction=contract.REFERENCE_REACTION + np.array([spec.response_time for spec in specs]),
        stair=_LONGEST_STAIR * np.array([spec.wheelbase for spec in specs]),
        pace=np.full(len(trips), np.inf) if paces is None else paces,
        samples=np.cumsum([0, *(len(trip.speed_limits) for trip in trips)]),
        along=np.concatenate([trip.path.progress for trip in trips]),
        speed_limits=np.concatenate([trip.speed_limits for trip in trips]),
    )
