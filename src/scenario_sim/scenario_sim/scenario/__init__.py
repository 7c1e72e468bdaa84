"""The scenario file format. The names exported here are its public surface."""

from scenario_sim.scenario.load import load_scenario, scenario_from_data, shipped_names
from scenario_sim.scenario.model import Fault, Flow, Network, Noise, Scenario, Vehicle
from scenario_sim.scenario.write import scenario_text

__all__ = [
    "Fault",
    "Flow",
    "Network",
    "Noise",
    "Scenario",
    "Vehicle",
    "load_scenario",
    "scenario_from_data",
    "scenario_text",
    "shipped_names",
]
