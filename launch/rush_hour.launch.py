"""A stream of vehicles through a junction: a planner, two hosts of trackers and a simulator."""

from launch import LaunchDescription
from scenario_sim.deployment.launch_actions import scenario_launch


def generate_launch_description() -> LaunchDescription:
    return scenario_launch("rush_hour")
