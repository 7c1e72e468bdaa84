"""A run's verdict and figures: the content of summary.json, and a few lines for the terminal."""

from statistics import fmean
from typing import Any

from intersection_analysis.verdict.judge import Judge
from intersection_analysis.verdict.stops import in_words
from intersection_analysis.verdict.sumo_score import headline, score_lines
from intersection_analysis.verdict.vehicle_figures import Figures, rounded
from intersection_core.text import printable

_MOST_NAMES, _MOST_STANDING = 30, 3
_ASSUMPTIONS = {"margin": "left the ground reserved for it", "grant": "passed its grant"}
FORMAT_VERSION = 1
PATIENCE = 30.0
"""Seconds for which nobody moves, with no fault still to end, before a run is given up."""

Summary = dict[str, Any]


def summary_of(
    name: str, judge: Judge, vehicles: dict[str, Figures], duration: float, interrupted: bool
) -> Summary:
    def known(key: str) -> list[float]:
        return [vehicle[key] for vehicle in vehicles.values() if vehicle[key] is not None]

    times = known("trip_time_s")
    short = [id for id, vehicle in vehicles.items() if not vehicle["arrived"]]
    return {
        "version": FORMAT_VERSION,
        "scenario": name,
        "ok": not (short or judge.collisions or judge.broken_limits),
        "interrupted": interrupted,
        "duration_s": duration,
        "collisions": list(judge.collisions.values()),
        "broken_limits": list(judge.broken_limits.values()),
        "short_of_goal": short,
        "idle_faults": [],
        "mean_trip_time_s": rounded(fmean(times)) if times else None,
        "least_gap_m": min(known("least_gap_m"), default=None),
        "max_tracking_error_m": max(known("max_tracking_error_m"), default=None),
        "plans": 0,
        "vehicles": vehicles,
    }


def verdict(summary: Summary) -> str:
    if summary.get("unverified"):
        return "UNVERIFIED"
    return "OK" if summary["ok"] else "INTERRUPTED" if summary["interrupted"] else "FAILED"


def describe(summary: Summary) -> str:
    return "\n  ".join(account(summary))


def contact_in_words(contact: dict[str, Any]) -> str:
    vehicle, other, when = contact["vehicle"], contact["object"], f"at {contact['time']:.1f} s"
    if contact["verdict"] == "standing":
        return f"{other} ran into {vehicle}, which stood, {when}"
    hit = f"{vehicle} hit {other} {when}, at {contact['speed']:.1f} m/s"
    if contact["verdict"] == "covered":
        return f"{hit}, which breaks the promise"
    return f"{hit}; the promise does not cover that, as {contact['why']}"


def _contacts(contacts: list[dict[str, Any]]) -> list[str]:
    hits = [contact for contact in contacts if contact["verdict"] != "standing"]
    standing = [contact for contact in contacts if contact["verdict"] == "standing"]
    lines = [contact_in_words(contact) for contact in (*hits, *standing[:_MOST_STANDING])]
    if (more := len(standing) - _MOST_STANDING) > 0:
        lines.append(f"objects ran into a standing vehicle {more} more times")
    return lines


def account(summary: Summary) -> list[str]:
    """The lines with which a run ends."""
    count, short = len(summary["vehicles"]), summary["short_of_goal"]
    sumo = summary.get("sumo")
    arrived = headline(sumo) if sumo else f"{count - len(short)} of {count} vehicles arrived"
    lines = [
        f"{printable(summary['scenario'])}: {verdict(summary)}. "
        f"{arrived} in {summary['duration_s']:.1f} s."
    ]
    for collision in summary["collisions"]:
        lines.append(f"{' and '.join(collision['vehicles'])} touched at {collision['time']:.1f} s")
    lines += _contacts(summary.get("contacts", []))
    for broken in summary["broken_limits"]:
        what = _ASSUMPTIONS.get(broken["limit"], f"broke {broken['limit']}")
        lines.append(
            f"{broken['vehicle']} {what} at {broken['time']:.1f} s (worst {broken['worst']:.3f})"
        )
    if short:
        more = f" and {len(short) - _MOST_NAMES} more" if len(short) > _MOST_NAMES else ""
        lines.append(f"short of the goal: {', '.join(short[:_MOST_NAMES])}{more}")
    if sumo:
        return list(map(printable, lines + score_lines(sumo, len(summary["collisions"]))))
    for name in short[:_MOST_NAMES]:
        for stop in summary["vehicles"][name].get("stops", ())[-1:]:
            if stop["to_s"] > summary["duration_s"] - 1.0:
                lines.append(f"{name} stands from {stop['from_s']:.1f} s on: {in_words(stop)}")
    for number in summary.get("idle_faults", ()):
        lines.append(f"fault {number} did nothing: no step of the run fell within it")
    for label, key, unit in (
        ("mean trip time", "mean_trip_time_s", "s"),
        ("least gap between bodies", "least_gap_m", "m"),
        ("least gap from a moving vehicle to an object", "least_object_gap_m", "m"),
        ("longest wait at a crossing", "longest_wait_s", "s"),
        ("furthest from the planned curve", "max_tracking_error_m", "m"),
    ):
        if summary.get(key) is not None:
            lines.append(f"{label}: {summary[key]:.2f} {unit}")
    return lines
