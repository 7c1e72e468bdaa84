"""One vehicle's tracker and bridge, on its own computer. Needs neither planner nor simulator.

ros2 launch nmpc_tracker vehicle.launch.py params:=fleet.yaml vehicle:=car_1
"""

from pathlib import Path

from launch.actions import DeclareLaunchArgument, OpaqueFunction
from launch.conditions import IfCondition
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node

from launch import LaunchContext, LaunchDescription
from nmpc_tracker import TrackerSettings
from nmpc_tracker.bridge.parameter_file import ParameterFile


def vehicle_nodes(context: LaunchContext) -> list[Node]:
    file = Path(context.launch_configurations["params"]).expanduser().absolute()
    vehicle = context.launch_configurations["vehicle"].removeprefix("/")
    parameters, executables = ParameterFile(file), ["tracker"]
    parameters.settings(TrackerSettings, "tracker", vehicle)
    if IfCondition(LaunchConfiguration("bridge")).evaluate(context):
        parameters.bridge(vehicle)
        executables.append("bridge")
    return [
        Node(
            package="nmpc_tracker",
            executable=executable,
            namespace=vehicle,
            parameters=[file],
            additional_env={"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"},
            output="screen",
            respawn=True,
            respawn_max_retries=5,
        )
        for executable in executables
    ]


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription(
        [
            DeclareLaunchArgument("params", description="The fleet's parameter file."),
            DeclareLaunchArgument("vehicle", description="This vehicle's namespace."),
            DeclareLaunchArgument("bridge", default_value="true", description="Start its bridge."),
            OpaqueFunction(function=vehicle_nodes),
        ]
    )
