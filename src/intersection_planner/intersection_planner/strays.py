"""Hold the vehicles that an astray one could touch."""

import math
from collections.abc import Sequence

import numpy as np

from intersection_core.arrays import Floats
from intersection_core.contract import CONTROL_LIFETIME
from intersection_core.messages import VehicleState
from intersection_core.speed_limits import stopping_distance
from intersection_planner.conflicts.footprint import Sweep
from intersection_planner.conflicts.sweep_kernels import first_overlap, swept_boxes
from intersection_planner.record import Record


def stray_holds(records: Sequence[Record], margin: float) -> list[float]:
    """For each vehicle, the progress at which it would reach an astray vehicle's ground."""
    holds = [math.inf] * len(records)
    grounds = [
        (r, _ground(r, r.state, margin)) for r in records if r.astray and r.state and r.needs_place
    ]
    for k, record in enumerate(records if grounds else ()):
        if not record.needs_place:
            continue
        sweep = Sweep(record.trip, margin)
        here = sweep.cell_at(record.measured - record.trip.spec.allowance)
        for stray, ground in grounds:
            cell = -1 if stray is record else first_overlap(sweep.cells, here, ground)
            if cell >= 0:
                holds[k] = min(holds[k], float(sweep.edges[cell]))
    return holds


def _ground(record: Record, state: VehicleState, margin: float) -> Floats:
    """A box around wherever the vehicle can come to rest, however it steers meanwhile."""
    spec = record.trip.spec
    ahead = stopping_distance(record.speed, spec, CONTROL_LIFETIME)
    turn = ahead * math.tan(spec.max_steer) / spec.wheelbase
    aside = min(ahead * turn / 2, ahead) + spec.length * min(turn, 1.0)
    grown = spec.outline + (margin + spec.allowance) * np.sign(spec.outline - spec.outline.mean(0))
    grown += [[0, -aside], [ahead, -aside], [ahead, aside], [0, aside]]
    return swept_boxes(np.array([[state.x, state.y, state.yaw]] * 2, dtype=float), grown, 1)
