"""A deployment is a list of processes. The launch files and the supervisor both start from it."""

from intersection_analysis.ros.processes import recorder, viewer, visualiser
from intersection_core.launching.process import Process
from intersection_planner.ros.process import planner
from nmpc_tracker.ros.processes import tracker_hosts, trackers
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
