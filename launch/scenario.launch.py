"""Any scenario: ros2 launch scenario_sim scenario.launch.py scenario:=my_junction.yaml"""

from launch import LaunchDescription
from scenario_sim.deployment.launch_actions import scenario_launch


def generate_launch_description() -> LaunchDescription:
    return scenario_launch()
