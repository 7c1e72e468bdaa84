"""The fault campaign, with clearances and without."""

import json
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from benchmarks.page import publish, table
from harness.without_clearances import drive_trusting
from scenario_sim.campaign import Trial, totals
from scenario_sim.cli.main import execute

RUNS, RUNS_WITHOUT = 1000, 100


def without_clearances() -> dict:
    with ProcessPoolExecutor() as pool:
        summaries = pool.map(drive_trusting, range(RUNS_WITHOUT))
        return totals([Trial(seed, summary) for seed, summary in enumerate(summaries)])


def publish_totals(*columns: dict) -> None:
    rows = [
        [label, *(f"{column[key]:,}" for column in columns)]
        for label, key in (
            ("Runs", "runs"),
            ("Vehicles", "vehicles"),
            ("Runs that could not be finished", "runs_with_errors"),
            ("Runs in which bodies touched", "runs_with_collisions"),
            ("Runs with a corner outside what was reserved", "runs_outside_reserved"),
            ("Runs with a vehicle past its grant", "runs_past_a_grant"),
            ("Runs with any broken limit", "runs_with_broken_limits"),
            ("Vehicles short of their goal", "vehicles_short_of_goal"),
            ("Least gap, m", "least_gap_m"),
            ("Furthest that a rear axle was from its curve, m", "max_tracking_error_m"),
            ("Furthest that a corner was from its place, m", "max_corner_stray_m"),
            ("NMPC solves", "solves"),
            ("Failed solves", "failed_solves"),
            ("Steps in which the last check acted", "guarded_steps"),
        )
    ]
    publish("safety", table(["", "With clearances", "Without"], rows))


def campaign(*options: str, first_seed: int = 0) -> dict:
    with tempfile.TemporaryDirectory() as folder:
        seeds = ["--runs", str(RUNS), "--seed", str(first_seed)]
        execute(["campaign", *seeds, "--out", folder, *options])
        figures = json.loads(Path(folder, "campaign.json").read_text())
    for failure in figures["failures"]:
        print(f"FAILED: intersection campaign --runs 1 --seed {failure['seed']}", *options)
    return figures


def main() -> None:
    publish_totals(campaign(), without_clearances())
