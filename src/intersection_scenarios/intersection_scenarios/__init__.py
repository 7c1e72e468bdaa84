"""The scenario file format. The names exported here are its public surface."""

from intersection_scenarios.format.load import load_scenario, scenario_from_data, shipped_names
from intersection_scenarios.format.model import (
    Fault,
    Flow,
    Network,
    Noise,
    Scenario,
    Tyres,
    Vehicle,
)
from intersection_scenarios.format.objects import RoadObject, Sensing, Walkers
from intersection_scenarios.format.write import scenario_text

__all__ = [
    "Fault",
    "Flow",
    "Network",
    "Noise",
    "RoadObject",
    "Scenario",
    "Sensing",
    "Tyres",
    "Vehicle",
    "Walkers",
    "load_scenario",
    "scenario_from_data",
    "scenario_text",
    "shipped_names",
]
