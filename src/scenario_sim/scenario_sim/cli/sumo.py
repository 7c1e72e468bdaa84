"""`intersection sumo`."""

import argparse
import gc
import signal
from pathlib import Path
from typing import Any

from intersection_core.files import claim_folder
from intersection_core.text import printable
from scenario_sim.cli import driving, options


def add_parser(commands: Any) -> None:
    about = "Run junctions of a SUMO simulation with this planner, and let SUMO keep the score."
    parser = commands.add_parser(
        "sumo",
        help=about,
        description=about,
        usage="%(prog)s CONFIG --out DIR [--junction ID ...] [--gui] [--compare] [--overwrite] "
        "[-- SUMO OPTIONS]",
        epilog="Whatever follows -- is passed on to SUMO.",
    )
    parser.add_argument("config", type=Path, metavar="CONFIG", help="a .sumocfg file")
    options.add_folder_options(parser)
    parser.add_argument(
        "--junction",
        nargs="+",
        action="extend",
        default=[],
        metavar="ID",
        help="a junction or a signal to take over; default: every signal, or else the busiest",
    )
    parser.add_argument("--gui", action="store_true", help="watch in sumo-gui")
    parser.add_argument(
        "--compare", action="store_true", help="also run it with its own signals, and with none"
    )
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from scenario_sim.sumo.configuration import Configuration
    from scenario_sim.sumo.library import check_window

    configuration = Configuration(arguments.config, arguments.passed_on)
    if arguments.gui:
        check_window()

    from intersection_analysis.verdict.summary import describe
    from intersection_analysis.verdict.sumo_score import CONTROLS
    from scenario_sim.progress_display import ProgressDisplay
    from scenario_sim.sumo.choice import chosen
    from scenario_sim.sumo.run import SumoRun
    from scenario_sim.sumo.stepping import Stepper

    def goes_on(control: str, stepper: Stepper) -> bool:
        if display.is_due():
            text = f"{CONTROLS[control]}: t = {stepper.time:.0f} s, {stepper.arrived} arrived"
            display.show(stepper.share_done, text)
        return not interrupted.is_set()

    claim_folder(arguments.out, arguments.overwrite)
    choice = chosen(configuration, arguments.junction)
    driving.note_if_not_compiled()
    gc.freeze()
    with driving.ctrl_c_between_steps(signal.SIGTERM) as interrupted:
        display = ProgressDisplay()
        simulation = SumoRun(configuration, choice, arguments.out, goes_on)
        simulation.drive(arguments.gui)
        if arguments.compare:
            simulation.compare()
        display.close()
        summary = simulation.write()
    print(f"{describe(summary)}\n  written to {printable(str(arguments.out))}")
    return 130 if simulation.is_interrupted else 0 if summary["ok"] else 1
