"""A network and its route files as a scenario."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import mode

from intersection_core.errors import InputError
from intersection_core.settings import check_range
from intersection_core.trip import check_id
from intersection_planner.settings import PlannerSettings
from intersection_scenarios import Scenario, scenario_from_data
from intersection_scenarios.demand.journeys import Journey, Way, plan_journeys
from intersection_scenarios.demand.route_files import Demand, read_demand
from intersection_scenarios.format.keys import SPEC, VERSION
from intersection_scenarios.format.limits import MAX_VEHICLES
from intersection_scenarios.format.records import written
from intersection_scenarios.format.write import path_data
from intersection_scenarios.maps.importer import file_text, outlines_along
from intersection_scenarios.maps.junctions import Junction
from intersection_scenarios.maps.lanes import LaneGraph

_JUST_AFTER = 0.001  # seconds; only one vehicle is sure of room at time 0


@dataclass(frozen=True)
class ImportedTraffic:
    scenario: Scenario
    text: str
    journeys: list[Journey]
    """One for each of the scenario's vehicles."""
    warnings: list[str]


def import_traffic(
    graph: LaneGraph,
    files: Sequence[Path],
    name: str,
    *,
    junction: Junction | None = None,
    vehicles: int = MAX_VEHICLES,
    seed: int = 0,
    max_speed: float = math.inf,
) -> ImportedTraffic:
    """The first `vehicles` to depart; with `junction`, of those that pass through it."""
    if not graph.roads:
        raise InputError("routes can be read only for a SUMO network")
    check_range("vehicles", vehicles, 1, MAX_VEHICLES)
    demand = read_demand(files, PlannerSettings(seed=seed).seed)
    specs = {wish.spec for wish in demand.wishes}
    capped = {spec: replace(spec, max_speed=min(max_speed, spec.max_speed)) for spec in specs}
    demand.wishes = [replace(wish, spec=capped[wish.spec]) for wish in demand.wishes]
    journeys = plan_journeys(graph, demand, junction.lanes if junction else ())[:vehicles]
    if not journeys:
        raise InputError("; ".join([f"{files[0]}: no vehicle to import", *_warnings(demand)]))
    names = _path_names(journeys)
    defaults = written(SPEC, vars(mode(journey.wish.spec for journey in journeys)))
    data = {
        "version": VERSION,
        "name": name,
        "seed": seed,
        "planner": {"objective": "delay"},
        "defaults": defaults | {"at_goal": "leave"},
        "vehicles": _vehicles(journeys, names, defaults),
        "paths": {
            name: path_data(way.points, way.speed_limit, way.stretches)
            for way, name in names.items()
        },
        "lanes": list(outlines_along(graph, [way.points for way in names])),
    }
    scenario = scenario_from_data(data)
    return ImportedTraffic(scenario, file_text(graph, data), journeys, _warnings(demand))


def _warnings(demand: Demand) -> list[str]:
    return [
        *(f"left out {count} of the travellers: {why}" for why, count in demand.left_out.items()),
        *(f"{count} of the vehicles {how}" for how, count in demand.changed.items()),
    ]


def _path_names(journeys: Sequence[Journey]) -> dict[Way, str]:
    ways: dict[str, Way] = {}
    for way in dict.fromkeys(journey.way for journey in journeys):
        name = f"{way.lanes[0]}_to_{way.lanes[-1]}"
        ways[f"{name}_{len(ways)}" if name in ways else name] = way
    return {way: name for name, way in ways.items()}


def _vehicles(
    journeys: Sequence[Journey], names: dict[Way, str], defaults: dict[str, float]
) -> list[dict[str, object]]:
    first = journeys[0].wish.depart
    return [
        {
            "id": _id(journey.wish.id, number),
            "path": names[journey.way],
            "depart": max(round(journey.wish.depart - first, 3), _JUST_AFTER) if number else 0.0,
            "start": journey.start,
            "goal": journey.goal,
            "speed": journey.speed,
            **{k: v for k, v in written(SPEC, vars(journey.wish.spec)).items() if v != defaults[k]},
        }
        for number, journey in enumerate(journeys)
    ]


def _id(given: str, number: int) -> str:
    """SUMO allows ids that we do not, such as one that begins with a minus sign."""
    try:
        check_id(given)
    except InputError:
        return f"vehicle {number + 1}"
    return given
