"""Planner, trackers and bridges for real vehicles: no simulator, and the wall's time."""

from nmpc_tracker.ros.processes import bridge
from scenario_sim.fleet.processes import fleet

__all__ = ["bridge", "fleet"]
