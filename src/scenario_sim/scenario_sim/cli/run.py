"""`intersection run`."""

import argparse
import gc
from typing import Any

from intersection_core.files import claim_folder
from intersection_core.text import printable
from scenario_sim.cli import driving, options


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
    driving.note_if_not_compiled()
    tracking, log = options.chosen_tracking(arguments), RunLog(arguments.out)
    loop = ClosedLoop(scenario, tracking, log=log)
    remove_bag(arguments.out)
    # Numba and SciPy leave so many objects that the collector's sweeps of them slow the loop.
    gc.freeze()
    with driving.ctrl_c_between_steps() as interrupted:
        display = ProgressDisplay()
        while not (loop.run.finished or interrupted.is_set()):
            loop.step()
            display.show_run(loop.run)
        display.close()
        summary = summarise(loop.run)
        write_run_folder(arguments.out, loop.run, summary)
    print(f"{describe(summary)}\n  written to {printable(str(arguments.out))}")
    return 130 if interrupted.is_set() else 0 if summary["ok"] else 1
