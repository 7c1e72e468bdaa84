"""`intersection run`."""

import argparse
import gc
import os
import signal
import sys
import threading
from typing import Any

from intersection_core import native
from intersection_core.files import claim_folder
from intersection_core.text import printable
from scenario_sim.cli import options

_NOT_COMPILED = "note: `python -m intersection_core.native` would make runs twice as fast"


def add_parser(commands: Any) -> None:
    about = "Drive a scenario in closed loop, in one process and without ROS."
    parser = commands.add_parser("run", help=about, description=about)
    options.add_scenario_options(parser)
    options.add_run_options(parser)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from intersection_analysis.verdict.summary import describe
    from scenario_sim.closed_loop import ClosedLoop
    from scenario_sim.progress_display import ProgressDisplay
    from scenario_sim.run import summarise
    from scenario_sim.run_folder import remove_bag, write_run_folder
    from scenario_sim.run_log import RunLog

    scenario = options.chosen_scenario(arguments)
    claim_folder(arguments.out, arguments.overwrite)
    if not (native.build_in_use() or os.environ.get(native.SWITCH)):
        print(_NOT_COMPILED, file=sys.stderr)
    tracking, log = options.chosen_tracking(arguments), RunLog(arguments.out)
    loop = ClosedLoop(scenario, tracking, log=log)
    remove_bag(arguments.out)
    # Numba and SciPy leave so many objects that the collector's sweeps of them slow the loop.
    gc.freeze()
    # Ctrl-C ends the run between two steps, and what was driven is kept.
    interrupted = threading.Event()
    usual = signal.signal(signal.SIGINT, lambda *_: interrupted.set())
    try:
        display = ProgressDisplay()
        while not (loop.run.finished or interrupted.is_set()):
            loop.step()
            display.show(loop.run)
        display.close()
        summary = summarise(loop.run)
        write_run_folder(arguments.out, loop.run, summary)
    finally:
        signal.signal(signal.SIGINT, usual)
    print(f"{describe(summary)}\n  written to {printable(str(arguments.out))}")
    return 130 if interrupted.is_set() else 0 if summary["ok"] else 1
