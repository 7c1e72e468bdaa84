"""`intersection launch`."""

import argparse
import tempfile
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from intersection_core.errors import InputError
from scenario_sim.cli import options


def add_parser(commands: Any) -> None:
    about = "Drive a scenario as a ROS 2 graph: a planner, a tracker for each vehicle, a simulator."
    parser = commands.add_parser("launch", help=about, description=about)
    options.add_scenario_options(parser)
    options.add_run_options(parser)
    parser.add_argument(
        "--lockstep", action="store_true", help="step when every control is in, not in real time"
    )
    parser.add_argument("--record", action="store_true", help="write a rosbag to DIR/bag")
    watching = parser.add_mutually_exclusive_group()
    watching.add_argument("--rviz", action="store_true", help="open RViz 2, where that is possible")
    watching.add_argument(
        "--no-markers", action="store_true", help="leave out the node for /markers and /tf"
    )
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from intersection_core.launching.supervisor import supervise
    from scenario_sim.deployment import simulation

    scenario = options.chosen_scenario(arguments)
    if not (find_spec("rclpy") and find_spec("intersection_msgs")):
        raise InputError(
            "launch needs ROS 2 and the built intersection_msgs: run `make setup` in a checkout. "
            "`intersection run` needs neither"
        )
    with tempfile.TemporaryDirectory(prefix="intersection-") as scratch:
        processes = simulation(
            scenario,
            Path(scratch),
            tracking=options.chosen_tracking(arguments),
            out=arguments.out,
            overwrite=arguments.overwrite,
            lockstep=arguments.lockstep,
            record=arguments.record,
            markers=not arguments.no_markers,
            rviz=arguments.rviz,
        )
        return supervise(processes, Path(scratch))
