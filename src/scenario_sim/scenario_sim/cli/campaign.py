"""`intersection campaign`."""

import argparse
import os
import signal
import sys
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any

from intersection_core.settings import check_range


def add_parser(commands: Any) -> None:
    about = "Drive many random junctions with random faults, and save each failure as a scenario."
    parser = commands.add_parser("campaign", help=about, description=about)
    parser.add_argument(
        "--out",
        type=Path,
        required=True,
        metavar="DIR",
        help="a new folder, or that of an interrupted campaign to resume",
    )
    parser.add_argument("--runs", type=int, default=100, metavar="N", help="default: %(default)s")
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="of the first run")
    parser.add_argument(
        "--objects", action="store_true", help="add walkers and cyclists who never yield"
    )
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--jobs", type=int, metavar="N", help="local processes; default: one a core")
    where.add_argument(
        "--scheduler", metavar="ADDRESS", help="run on this Dask cluster, as in tcp://HOST:8786"
    )
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from scenario_sim.campaign.cluster import connect
    from scenario_sim.campaign.folder import Trials, complete_campaign
    from scenario_sim.campaign.local import local_trials
    from scenario_sim.campaign.trial import run_trial

    jobs = (os.cpu_count() or 1) if arguments.jobs is None else arguments.jobs
    check_range("--runs", arguments.runs, 1, 1e6)
    check_range("--seed", arguments.seed, 0, 1e18)
    check_range("--jobs", jobs, 1, 1024)
    seeds = range(arguments.seed, arguments.seed + arguments.runs)
    with ExitStack() as stack:
        # Batch systems stop a job with SIGTERM, which then does what Ctrl-C does.
        usual = signal.signal(signal.SIGTERM, signal.default_int_handler)
        stack.callback(signal.signal, signal.SIGTERM, usual)
        one = partial(run_trial, objects=arguments.objects)
        trials: Trials = partial(local_trials, jobs=jobs, run=one)
        if arguments.scheduler is not None:
            trials = partial(stack.enter_context(connect(arguments.scheduler)).trials, run=one)
        try:
            figures = complete_campaign(arguments.out, seeds, trials, arguments.objects)
        except KeyboardInterrupt:
            print("Interrupted. The same command resumes the campaign.", file=sys.stderr)
            raise
    for name, value in figures.items():
        print(f"{name.replace('_', ' ')}: {len(value) if name == 'failures' else value}")
    return 1 if figures["failures"] else 0
