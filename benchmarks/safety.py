"""The fault campaign, with clearances and without."""

import os

from tqdm import tqdm

from benchmarks.page import publish, table
from intersection_planner import Coordinator
from scenario_sim.campaign import run_trials, totals
from tests.safety.without_clearances import TrustingCoordinator

CASES = (("With clearances", Coordinator, 1000), ("Without", TrustingCoordinator, 100))


def main() -> None:
    columns = []
    for _, coordinator, runs in CASES:
        trials = []
        for trial in tqdm(run_trials(range(runs), os.cpu_count() or 1, coordinator), total=runs):
            trials.append(trial)
            if coordinator is Coordinator and not trial.ok:
                tqdm.write(f"FAILED: intersection campaign --runs 1 --seed {trial.seed} --out DIR")
        columns.append(totals(trials))
    rows = [
        [label, *(f"{column[key]:,}" for column in columns)]
        for label, key in (
            ("Runs", "runs"),
            ("Vehicles", "vehicles"),
            ("Runs that could not be finished", "runs_with_errors"),
            ("Runs in which bodies touched", "runs_with_collisions"),
            ("Runs with a broken limit", "runs_with_broken_limits"),
            ("Vehicles short of their goal", "vehicles_short_of_goal"),
            ("Least gap, m", "least_gap_m"),
            ("Furthest from the curve, m", "max_tracking_error_m"),
            ("NMPC solves", "solves"),
            ("Failed solves", "failed_solves"),
            ("Steps in which the last check acted", "guarded_steps"),
        )
    ]
    publish("safety", table(["", *(name for name, *_ in CASES)], rows))
