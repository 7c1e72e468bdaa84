"""One vehicle's entry in summary.json."""

import math
from collections.abc import Sequence
from statistics import median
from typing import Any

from intersection_analysis.verdict.judge import Findings
from intersection_analysis.verdict.stops import stops_of
from intersection_core.messages import Phase, TrackerStatus
from intersection_scenarios import Vehicle

Figures = dict[str, Any]


def vehicle_figures(
    vehicle: Vehicle,
    entry: float | None = None,
    predicted_arrival: float | None = None,
    statuses: Sequence[TrackerStatus] = (),
    findings: Findings = (None, 0.0, math.inf, 0.0),
    until: float = 0.0,
) -> Figures:
    """Trip times count from the wished departure, so a wait outside is part of them."""

    def since_departure(time: float | None) -> float | None:
        return None if time is None else rounded(time - vehicle.depart)

    arrival, tracking_error, least_gap, stray = findings
    solves = [1e3 * status.solve_time for status in statuses if status.solve_time]
    return {
        "arrived": arrival is not None,
        "departure_s": vehicle.depart,
        "wait_outside_s": since_departure(entry),
        "trip_time_s": since_departure(arrival),
        "predicted_trip_time_s": since_departure(predicted_arrival),
        "max_tracking_error_m": rounded(tracking_error),
        "max_corner_stray_m": rounded(stray),
        "least_gap_m": rounded(least_gap),
        "solves": len(solves),
        "median_solve_ms": rounded(median(solves)) if solves else None,
        "max_solve_ms": rounded(max(solves, default=None)),
        "failed_solves": sum(status.phase == Phase.SOLVER_FAILED for status in statuses),
        "guarded_steps": sum(status.guarded for status in statuses),
        "strayed": any(status.phase == Phase.ASTRAY for status in statuses),
        "stops": stops_of(statuses, entry, min(until, math.inf if arrival is None else arrival)),
    }


def rounded(value: float | None) -> float | None:
    return round(float(value), 4) if value is not None and math.isfinite(value) else None
