"""A run's verdict and figures: the content of summary.json, and a few lines for the terminal."""

import math
from statistics import fmean, median
from typing import Any

from intersection_core.messages import Phase
from scenario_sim.run import Run

FORMAT_VERSION = 1

Summary = dict[str, Any]


def summarise(run: Run) -> Summary:
    judge, trips = run.judge, run.scenario.trips
    predicted = run.plans[0].arrival_times() if run.plans else {}
    vehicles = {}
    for k, trip in enumerate(trips):
        statuses = run.statuses[trip.id].values()
        solves = [1e3 * status.solve_time for status in statuses if status.solve_time]
        vehicles[trip.id] = {
            "arrived": judge.arrival[k] is not None,
            "trip_time_s": judge.arrival[k],
            "predicted_trip_time_s": _rounded(predicted.get(trip.id)),
            "max_tracking_error_m": _rounded(judge.tracking_error[k]),
            "least_gap_m": _rounded(judge.least_gap[k]),
            "solves": len(solves),
            "median_solve_ms": _rounded(median(solves)) if solves else None,
            "max_solve_ms": _rounded(max(solves, default=None)),
            "failed_solves": sum(status.phase == Phase.SOLVER_FAILED for status in statuses),
            "guarded_steps": sum(status.guarded for status in statuses),
            "strayed": any(status.phase == Phase.ASTRAY for status in statuses),
        }
    times = [time for time in judge.arrival if time is not None]
    short = [name for name, vehicle in vehicles.items() if not vehicle["arrived"]]
    return {
        "version": FORMAT_VERSION,
        "scenario": run.scenario.name,
        "ok": not (short or judge.collisions or judge.broken_limits),
        "interrupted": not run.finished,
        "duration_s": run.world.time,
        "collisions": list(judge.collisions.values()),
        "broken_limits": list(judge.broken_limits.values()),
        "short_of_goal": short,
        "mean_trip_time_s": _rounded(fmean(times)) if times else None,
        "least_gap_m": _rounded(judge.least_gap.min()),
        "max_tracking_error_m": _rounded(max(judge.tracking_error)),
        "plans": len(run.plans),
        "vehicles": vehicles,
    }


def describe(summary: Summary) -> str:
    count, short = len(summary["vehicles"]), summary["short_of_goal"]
    verdict = "OK" if summary["ok"] else "INTERRUPTED" if summary["interrupted"] else "FAILED"
    lines = [
        f"{summary['scenario']}: {verdict}. {count - len(short)} of {count} vehicles arrived "
        f"in {summary['duration_s']:.1f} s."
    ]
    for collision in summary["collisions"]:
        lines.append(
            f"  {' and '.join(collision['vehicles'])} touched at {collision['time']:.1f} s"
        )
    for broken in summary["broken_limits"]:
        lines.append(
            f"  {broken['vehicle']} broke {broken['limit']} at {broken['time']:.1f} s "
            f"(worst {broken['worst']:.3f})"
        )
    if short:
        lines.append(f"  short of the goal: {', '.join(short)}")
    for label, key, unit in (
        ("mean trip time", "mean_trip_time_s", "s"),
        ("least gap between bodies", "least_gap_m", "m"),
        ("furthest from the planned curve", "max_tracking_error_m", "m"),
    ):
        if summary[key] is not None:
            lines.append(f"  {label}: {summary[key]:.2f} {unit}")
    return "\n".join(lines)


def _rounded(value: float | None) -> float | None:
    return round(float(value), 4) if value is not None and math.isfinite(value) else None
