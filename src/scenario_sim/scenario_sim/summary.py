"""A run's verdict and figures: the content of summary.json, and a few lines for the terminal."""

import math
from statistics import fmean
from typing import Any

from intersection_core.contract import CONTROL_PERIOD
from scenario_sim.outages import PROCESS_FAULTS
from scenario_sim.run import Run
from scenario_sim.vehicle_figures import rounded

_MOST_NAMES = 30
_ASSUMPTIONS = {"margin": "left the ground reserved for it", "grant": "passed its grant"}
FORMAT_VERSION = 1

Summary = dict[str, Any]


def summarise(run: Run) -> Summary:
    judge, vehicles = run.judge, dict(run.figures())

    def known(key: str) -> list[float]:
        return [vehicle[key] for vehicle in vehicles.values() if vehicle[key] is not None]

    times = known("trip_time_s")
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
        "idle_faults": _idle_faults(run),
        "mean_trip_time_s": rounded(fmean(times)) if times else None,
        "least_gap_m": min(known("least_gap_m"), default=None),
        "max_tracking_error_m": max(known("max_tracking_error_m")),
        "plans": run.plan_count,
        "vehicles": vehicles,
    }


def _idle_faults(run: Run) -> list[int]:
    """The numbers of those that the run ended before, or that fell between two of its steps."""
    idle = []
    for number, fault in enumerate(run.scenario.faults, 1):
        first_step = math.ceil(fault.at / CONTROL_PERIOD - 1e-6) * CONTROL_PERIOD
        lasts_a_step = fault.kind in ("new_path", *PROCESS_FAULTS) and fault.kind != "clock_jump"
        if first_step > run.world.time + 1e-6 or not (lasts_a_step or fault.active(first_step)):
            idle.append(number)
    return idle


def verdict(summary: Summary) -> str:
    if summary.get("unverified"):
        return "UNVERIFIED"
    return "OK" if summary["ok"] else "INTERRUPTED" if summary["interrupted"] else "FAILED"


def describe(summary: Summary) -> str:
    return "\n  ".join(account(summary))


def account(summary: Summary) -> list[str]:
    """The lines with which a run ends."""
    count, short = len(summary["vehicles"]), summary["short_of_goal"]
    lines = [
        f"{summary['scenario']}: {verdict(summary)}. {count - len(short)} of {count} vehicles "
        f"arrived in {summary['duration_s']:.1f} s."
    ]
    for collision in summary["collisions"]:
        lines.append(f"{' and '.join(collision['vehicles'])} touched at {collision['time']:.1f} s")
    for broken in summary["broken_limits"]:
        what = _ASSUMPTIONS.get(broken["limit"], f"broke {broken['limit']}")
        lines.append(
            f"{broken['vehicle']} {what} at {broken['time']:.1f} s (worst {broken['worst']:.3f})"
        )
    if short:
        more = f" and {len(short) - _MOST_NAMES} more" if len(short) > _MOST_NAMES else ""
        lines.append(f"short of the goal: {', '.join(short[:_MOST_NAMES])}{more}")
    for number in summary.get("idle_faults", ()):
        lines.append(f"fault {number} did nothing: no step of the run fell within it")
    for label, key, unit in (
        ("mean trip time", "mean_trip_time_s", "s"),
        ("least gap between bodies", "least_gap_m", "m"),
        ("furthest from the planned curve", "max_tracking_error_m", "m"),
    ):
        if summary[key] is not None:
            lines.append(f"{label}: {summary[key]:.2f} {unit}")
    return lines
