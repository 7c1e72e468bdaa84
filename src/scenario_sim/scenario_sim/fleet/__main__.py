"""What the launch files for real vehicles start, for installs that have no `ros2 launch`."""

import argparse
from pathlib import Path

from intersection_analysis.ros.processes import observers
from intersection_core.errors import InputError
from intersection_core.launching.fleet_file import vehicle_names
from intersection_core.launching.process import Process
from intersection_core.launching.supervisor import launch_and_exit
from nmpc_tracker.bridge.parameter_file import ParameterFile
from scenario_sim.fleet.processes import fleet

_ROLES = {"planner": True, "trackers": True, "bridges": False}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("params", type=Path, nargs="?", help="a ROS 2 parameter file")
    parser.add_argument("--vehicles", default="", metavar="A,B", help="default: all in the file")
    for role, usual in _ROLES.items():
        parser.add_argument(
            f"--{role}",
            action=argparse.BooleanOptionalAction,
            default=usual,
            help=f"start the {role} on this computer",
        )
    parser.add_argument("--markers", action="store_true", help="publish /markers and /tf")
    parser.add_argument("--bag", type=Path, metavar="DIR", help="record a rosbag in a new folder")
    parser.add_argument(
        "--use-sim-time",
        action=argparse.BooleanOptionalAction,
        help="follow a simulator's /clock; default: as the file says",
    )


def _processes(arguments: argparse.Namespace) -> list[Process]:
    roles = {role: getattr(arguments, role) for role in _ROLES}
    file = ParameterFile(arguments.params, arguments.use_sim_time)
    processes = fleet(file, vehicle_names(arguments.vehicles), **roles)
    processes += observers(
        markers=arguments.markers, rviz=False, bag=arguments.bag, simulated=file.use_sim_time
    )
    if not processes:
        raise InputError("there is nothing to start")
    return processes


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="python -m scenario_sim.fleet", description="Coordinate real vehicles until Ctrl-C."
    )
    add_arguments(parser)
    arguments = parser.parse_args()
    launch_and_exit(lambda _: _processes(arguments))


if __name__ == "__main__":
    main()
