"""The fault campaign, with walkers and cyclists who never yield."""

from benchmarks.page import publish, table
from benchmarks.safety import campaign

FIRST_SEED = 1000  # the rules were shaped on the seeds below, so those prove less


def publish_totals(figures: dict) -> None:
    rows = [
        [label, f"{figures[key]:,}"]
        for label, key in (
            ("Runs", "runs"),
            ("Vehicles", "vehicles"),
            ("Objects", "objects"),
            ("Runs that could not be finished", "runs_with_errors"),
            ("Hits that break the promise", "hits_that_break_the_promise"),
            ("Hits outside the promise", "hits_outside_the_promise"),
            ("Objects that ran into a standing vehicle", "contacts_with_a_standing_vehicle"),
            ("Least gap from a moving vehicle to an object, m", "least_object_gap_m"),
            ("Runs in which two vehicles touched", "runs_with_collisions"),
            ("Runs with any broken limit", "runs_with_broken_limits"),
            ("Vehicles short of their goal", "vehicles_short_of_goal"),
        )
    ]
    publish("object_safety", table(["", "With objects"], rows))


def main() -> None:
    publish_totals(campaign("--objects", first_seed=FIRST_SEED))
