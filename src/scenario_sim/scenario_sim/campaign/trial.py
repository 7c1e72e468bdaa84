"""One run of a campaign, and what many add up to."""

from collections import Counter
from collections.abc import Callable
from typing import Any, NamedTuple

from intersection_analysis.verdict.summary import Summary
from intersection_core.errors import IntersectionError
from intersection_planner import Coordinator, PlannerSettings
from scenario_sim.campaign.draw import faulty_junction
from scenario_sim.closed_loop import ClosedLoop
from scenario_sim.run import summarise


class Trial(NamedTuple):
    seed: int
    summary: Summary | None
    error: str = ""
    """Why the run could not be finished, if there is no summary."""

    @property
    def ok(self) -> bool:
        return bool(self.summary and self.summary["ok"])


def run_trial(
    seed: int,
    coordinator: Callable[[PlannerSettings], Coordinator] = Coordinator,
    objects: bool = False,
) -> Trial:
    scenario = faulty_junction(seed, objects=objects)
    try:
        loop = ClosedLoop(scenario, planner=coordinator)
        return Trial(seed, summarise(loop.finish()))
    except IntersectionError as error:
        return Trial(seed, None, str(error))


TrialRunner = Callable[[int], Trial]


def attempt(run: TrialRunner, seed: int) -> Trial:
    try:
        return run(seed)
    except Exception as error:  # A crash is a finding too, and must not end the search.
        return Trial(seed, None, f"crashed: {error!r}")


def deadly_trial(seed: int) -> Trial:
    return Trial(seed, None, "crashed: its worker died every time that it was tried")


def _of_objects(summaries: list[Summary]) -> dict[str, Any]:
    if not summaries:
        return {}
    verdicts = Counter(c["verdict"] for summary in summaries for c in summary["contacts"])
    gaps = (summary["least_object_gap_m"] for summary in summaries)
    return {
        "objects": sum(len(summary["objects"]) for summary in summaries),
        "hits_that_break_the_promise": verdicts["covered"],
        "hits_outside_the_promise": verdicts["not_covered"],
        "contacts_with_a_standing_vehicle": verdicts["standing"],
        "least_object_gap_m": min((gap for gap in gaps if gap is not None), default=None),
    }


def totals(trials: list[Trial]) -> dict[str, Any]:
    summaries = [trial.summary for trial in trials if trial.summary]
    vehicles = [vehicle for summary in summaries for vehicle in summary["vehicles"].values()]
    return {
        "runs": len(trials),
        "runs_with_errors": len(trials) - len(summaries),
        "vehicles": len(vehicles),
        "driven_s": round(sum(summary["duration_s"] for summary in summaries)),
        **{
            f"runs_with_{key}": sum(bool(summary[key]) for summary in summaries)
            for key in ("collisions", "broken_limits")
        },
        **{
            key: sum(any(b["limit"] == limit for b in s["broken_limits"]) for s in summaries)
            for key, limit in (("runs_outside_reserved", "margin"), ("runs_past_a_grant", "grant"))
        },
        "vehicles_short_of_goal": sum(not vehicle["arrived"] for vehicle in vehicles),
        "least_gap_m": min((summary["least_gap_m"] for summary in summaries), default=None),
        "max_tracking_error_m": max((v["max_tracking_error_m"] for v in vehicles), default=None),
        "max_corner_stray_m": max((v["max_corner_stray_m"] for v in vehicles), default=None),
        **{
            key: sum(v[key] for v in vehicles)
            for key in ("solves", "failed_solves", "guarded_steps")
        },
        **_of_objects([summary for summary in summaries if "objects" in summary]),
        "failures": [trial._asdict() for trial in trials if not trial.ok],
    }
