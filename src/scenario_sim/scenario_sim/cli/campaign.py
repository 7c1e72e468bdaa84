"""`intersection campaign`."""

import argparse
import json
import os
from pathlib import Path
from typing import Any

from tqdm import tqdm

from intersection_core.settings import check_range
from scenario_sim.files import claim_folder, write_files


def add_parser(commands: Any) -> None:
    about = "Drive many random junctions with random faults, and save each failure as a scenario."
    parser = commands.add_parser("campaign", help=about, description=about)
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="a new folder")
    parser.add_argument("--runs", type=int, default=100, metavar="N", help="default: %(default)s")
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="of the first run")
    parser.add_argument(
        "--jobs", type=int, default=os.cpu_count() or 1, metavar="N", help="default: one a core"
    )
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from scenario_sim.campaign import Trial, faulty_junction, run_trials, totals
    from scenario_sim.scenario import scenario_text

    check_range("--runs", arguments.runs, 1, 1e6)
    check_range("--seed", arguments.seed, 0, 1e18)
    check_range("--jobs", arguments.jobs, 1, 1024)
    claim_folder(arguments.out, overwrite=False)
    seeds = range(arguments.seed, arguments.seed + arguments.runs)
    trials: list[Trial] = []
    try:
        with tqdm(total=len(seeds), unit=" runs", disable=None) as bar:
            for trial in run_trials(seeds, min(arguments.jobs, len(seeds))):
                trials.append(trial)
                bar.update()
                if not trial.ok:
                    file = arguments.out / f"campaign_{trial.seed}.yaml"
                    write_files({file: scenario_text(faulty_junction(trial.seed))})
                    bar.write(f"FAILED: intersection run {file} --out DIR")
    finally:
        figures = totals(trials)
        write_files({arguments.out / "campaign.json": json.dumps(figures, indent=2) + "\n"})
    for name, value in figures.items():
        print(f"{name.replace('_', ' ')}: {len(value) if name == 'failures' else value}")
    return 1 if figures["failures"] else 0
