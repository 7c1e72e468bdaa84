"""Planner, trackers and bridges for vehicles that have drivers of their own."""

from nmpc_tracker.ros.processes import bridge
from scenario_sim.fleet.processes import fleet

__all__ = ["bridge", "fleet"]
