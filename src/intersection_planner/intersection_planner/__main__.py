"""What planner.launch.py starts, for installs that have no `ros2 launch`."""

import argparse
from pathlib import Path

from intersection_core.launching.fleet_file import FleetFile, vehicle_names
from intersection_core.launching.supervisor import launch_and_exit
from intersection_planner.ros.process import roadside

if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        prog="python -m intersection_planner", description="Plan for real vehicles until Ctrl-C."
    )
    parser.add_argument("params", type=Path, nargs="?", help="the fleet's parameter file")
    parser.add_argument("--vehicles", default="", metavar="A,B", help="default: all in the file")
    parser.add_argument(
        "--use-sim-time",
        action=argparse.BooleanOptionalAction,
        help="follow a simulator's /clock; default: as the file says",
    )
    given = parser.parse_args()
    vehicles = vehicle_names(given.vehicles)
    launch_and_exit(lambda _: [roadside(FleetFile(given.params, given.use_sim_time), vehicles)])
