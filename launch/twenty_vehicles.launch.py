"""Twenty vehicles cross a junction: a planner, twenty trackers and a simulator."""

from launch import LaunchDescription
from scenario_sim.deployment.launch_actions import scenario_launch


def generate_launch_description() -> LaunchDescription:
    return scenario_launch("twenty_vehicles")
