"""Planner, trackers and bridges for real vehicles: no simulator, and the wall's time."""

from scenario_sim.fleet.processes import bridge, fleet

__all__ = ["bridge", "fleet"]
