"""A deployment is a list of processes. The launch files and the supervisor both start from it."""

from scenario_sim.deployment.processes import (
    Process,
    planner,
    recorder,
    tracker_hosts,
    trackers,
    viewer,
    visualiser,
)
from scenario_sim.deployment.simulated import simulation

__all__ = [
    "Process",
    "planner",
    "recorder",
    "simulation",
    "tracker_hosts",
    "trackers",
    "viewer",
    "visualiser",
]
