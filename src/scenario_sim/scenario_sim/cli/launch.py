"""`intersection launch`."""

import argparse
from typing import Any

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
    from intersection_core.launching.supervisor import launch
    from scenario_sim.deployment import simulation

    scenario = options.chosen_scenario(arguments)
    return launch(
        lambda scratch: simulation(
            scenario,
            scratch,
            tracking=options.chosen_tracking(arguments),
            out=arguments.out,
            overwrite=arguments.overwrite,
            lockstep=arguments.lockstep,
            record=arguments.record,
            markers=not arguments.no_markers,
            rviz=arguments.rviz,
        )
    )
