"""What the report wants to know that no topic carries. The recorder keeps it as custom data."""

import json
from collections.abc import Mapping
from typing import Any, NamedTuple

from intersection_core.arrays import Floats
from intersection_core.path import checked_points
from intersection_scenarios import Scenario

_KEY = "intersection"
_CONFLICT_SETTINGS = {"conflict_model": str, "margin": float, "disc_radius": float}


class Context(NamedTuple):
    name: str
    conflicts: dict[str, Any]
    """Fields of `PlannerSettings`."""
    lanes: tuple[Floats, ...]


def written(scenario: Scenario) -> dict[str, str]:
    data = {name: getattr(scenario.planner, name) for name in _CONFLICT_SETTINGS}
    data |= {"name": scenario.name, "lanes": [lane.tolist() for lane in scenario.lanes]}
    return {_KEY: json.dumps(data)}


def read(custom_data: Mapping[str, str]) -> Context | None:
    if _KEY not in custom_data:
        return None
    data = json.loads(custom_data[_KEY])
    conflicts = {name: kind(data[name]) for name, kind in _CONFLICT_SETTINGS.items()}
    return Context(str(data["name"]), conflicts, tuple(map(checked_points, data["lanes"])))
