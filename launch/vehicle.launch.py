"""One vehicle's tracker and bridge, on its own computer. Needs neither planner nor simulator.

ros2 launch nmpc_tracker vehicle.launch.py params:=fleet.yaml vehicle:=car_1
"""

from pathlib import Path

from launch.actions import DeclareLaunchArgument, OpaqueFunction
from launch_ros.actions import Node

from intersection_core.launching.actions import flag, node_action, sim_time_in
from intersection_core.starting import require_jazzy
from launch import LaunchContext, LaunchDescription
from nmpc_tracker.bridge.parameter_file import ParameterFile
from nmpc_tracker.ros.processes import on_board


def vehicle_nodes(context: LaunchContext) -> list[Node]:
    require_jazzy()
    given = context.launch_configurations
    file = ParameterFile(Path(given["params"]).expanduser(), sim_time_in(given))
    vehicle = given["vehicle"].removeprefix("/")
    processes = on_board(file, vehicle, True, flag("bridge", given["bridge"]))
    return [node_action(process) for process in processes]


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription(
        [
            DeclareLaunchArgument("params", description="The fleet's parameter file."),
            DeclareLaunchArgument("vehicle", description="This vehicle's namespace."),
            DeclareLaunchArgument("bridge", default_value="true", description="Start its bridge."),
            DeclareLaunchArgument(
                "use_sim_time", default_value="", description="By default, as the file says."
            ),
            OpaqueFunction(function=vehicle_nodes),
        ]
    )
