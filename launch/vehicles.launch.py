"""The planner and trackers for real vehicles, or for those of another simulator.

ros2 launch scenario_sim vehicles.launch.py params:=fleet.yaml bridges:=true
"""

from launch import LaunchDescription
from scenario_sim.fleet.launch_actions import fleet_launch


def generate_launch_description() -> LaunchDescription:
    return fleet_launch()
