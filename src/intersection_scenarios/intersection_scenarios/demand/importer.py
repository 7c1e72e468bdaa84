"""A network and its route files as a scenario."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import accumulate
from pathlib import Path
from statistics import mode

from intersection_core.arrays import Floats
from intersection_core.errors import InputError
from intersection_core.settings import check_range
from intersection_core.trip import check_id
from intersection_core.vehicle import VehicleSpec
from intersection_planner.settings import PlannerSettings
from intersection_scenarios import Scenario, scenario_from_data
from intersection_scenarios.demand.departures import window_of
from intersection_scenarios.demand.journeys import Journey, JourneyPlanner
from intersection_scenarios.demand.path_budget import fitting
from intersection_scenarios.demand.route_files import RouteFiles
from intersection_scenarios.demand.ways import Way
from intersection_scenarios.demand.wishes import Wishes
from intersection_scenarios.format.keys import SPEC, VERSION
from intersection_scenarios.format.limits import LATEST_DEPARTURE, MAX_POINTS, MAX_VEHICLES
from intersection_scenarios.format.records import written
from intersection_scenarios.format.text import quoted
from intersection_scenarios.format.write import path_data
from intersection_scenarios.maps.crossings import crossings_section
from intersection_scenarios.maps.importer import file_text, outlines_along
from intersection_scenarios.maps.junctions import Junction
from intersection_scenarios.maps.lanes import LaneGraph
from intersection_scenarios.maps.like import usual_car
from intersection_scenarios.maps.remarks import Remarks

_JUST_AFTER = 0.001  # seconds; only one vehicle is sure of room at time 0


class _NoCut(int):
    """Unlike the same number from a caller, it asks for all, and more than that are refused."""


_ALL = _NoCut(MAX_VEHICLES)


@dataclass(frozen=True)
class ImportedTraffic:
    scenario: Scenario
    text: str
    journeys: list[Journey]
    """One for each of the scenario's vehicles."""
    warnings: list[str]
    files: list[Path] = field(default_factory=list)
    """All that were read."""


def import_traffic(
    graph: LaneGraph,
    files: Sequence[Path],
    name: str,
    *,
    junction: Junction | None = None,
    vehicles: int = _ALL,
    seed: int = 0,
    max_speed: float = math.inf,
) -> ImportedTraffic:
    """The first `vehicles` to depart; with `junction`, of those that pass through it.

    One of the files may be a SUMO configuration, which stands for its own and sets the time.
    """
    if not graph.roads:
        raise InputError("routes can be read only for a SUMO network")
    check_range("vehicles", vehicles, 1, MAX_VEHICLES)
    VehicleSpec(max_speed=1.0 if max_speed == math.inf else max_speed)
    remarks = Remarks()
    sources = RouteFiles([Path(file) for file in files], remarks)
    wishes = Wishes(graph, sources, PlannerSettings(seed=seed).seed, max_speed, remarks)
    if vehicles is _ALL:
        wishes.check_count()
    planner = JourneyPlanner(graph, junction, remarks)
    journeys = planner.first(vehicles + (vehicles is _ALL), wishes)
    wishes.count_people(journeys[-1].wish.depart if len(journeys) == vehicles else math.inf)
    _check(journeys, sources, remarks)
    for remark in (remark for journey in journeys for remark in journey.remarks):
        remarks.add(*remark)
    names, ids = _path_names(journeys), _ids(journeys, remarks)
    defaults = written(SPEC, vars(mode(journey.wish.spec for journey in journeys)))
    lengths = {journey.wish.spec.length for journey in journeys}
    roads = planner.open_to(journey.wish for journey in journeys)
    lines = list({id(way.points): way.points for way in names}.values())
    data = {
        "version": VERSION,
        "name": name,
        "seed": seed,
        **usual_car(graph.scale).sections,
        "planner": {"objective": "delay"},
        "defaults": defaults | {"at_goal": "leave"},
        "vehicles": _vehicles(journeys, ids, names, defaults),
        **crossings_section(graph, lines, remarks),
        "paths": {
            name: path_data(way.points, way.speed_limit, way.stretches, lengths)
            for way, name in names.items()
        },
        "lanes": _outlines(roads, lines, list(names), remarks),
    }
    renamed = [
        f"# {id} is SUMO's {journey.wish.id!a}.\n"
        for id, journey in zip(ids, journeys, strict=True)
        if id != journey.wish.id
    ]
    text = "".join([file_text(graph, data), *renamed])
    return ImportedTraffic(scenario_from_data(data), text, journeys, remarks.lines(), sources.files)


def _check(journeys: Sequence[Journey], sources: RouteFiles, remarks: Remarks) -> None:
    file, window = sources.files[0] if sources.files else "", window_of(sources.options)
    if not journeys:
        when = f" from {window.begin:g} to {window.end:g} s" if sources.options.line else ""
        raise InputError("; ".join([f"{file}: no vehicle to import{when}", *remarks.lines()]))
    latest = journeys[0].wish.depart + LATEST_DEPARTURE
    in_time = sum(journey.wish.depart <= latest for journey in journeys)
    with_paths = fitting([(each.way.points, each.wish.speed_factor) for each in journeys])
    most, limit = min(
        (MAX_VEHICLES, f"{MAX_VEHICLES} vehicles"),
        (in_time, f"{LATEST_DEPARTURE:g} s from the first departure to the last"),
        (with_paths, f"{MAX_POINTS} points in their paths"),
    )
    if most < len(journeys):
        raise InputError(
            f"{file}: more than the limit of {limit}; --vehicles {most} takes the first"
        )


def _outlines(
    roads: LaneGraph, lines: list[Floats], ways: list[Way], remarks: Remarks
) -> list[Floats]:
    """Only pictures use them, so they get the points that the paths leave."""
    outlines = list(outlines_along(roads, lines))
    room = MAX_POINTS - sum(len(way.points) for way in ways)
    kept = sum(points <= room for points in accumulate(map(len, outlines)))
    remarks.add("pictures will lack {} lanes, for the limit on points", count=len(outlines) - kept)
    return outlines[:kept]


def _path_names(journeys: Sequence[Journey]) -> dict[Way, str]:
    ways: dict[str, Way] = {}
    for way in dict.fromkeys(journey.way for journey in journeys):
        name = f"{way.lanes[0]}_to_{way.lanes[-1]}"
        name += "" if way.speed_factor == 1 else f"_x{way.speed_factor:g}"
        ways[f"{name}_{len(ways)}" if name in ways else name] = way
    return {way: name for name, way in ways.items()}


def _vehicles(
    journeys: Sequence[Journey], ids: list[str], names: dict[Way, str], defaults: dict[str, float]
) -> list[dict[str, object]]:
    first = journeys[0].wish.depart
    own = {
        spec: {
            key: value for key, value in written(SPEC, vars(spec)).items() if value != defaults[key]
        }
        for spec in {journey.wish.spec for journey in journeys}
    }
    return [
        {
            "id": ids[number],
            "path": names[journey.way],
            "depart": max(round(journey.wish.depart - first, 3), _JUST_AFTER) if number else 0.0,
            "start": journey.start,
            "goal": journey.goal,
            "speed": journey.speed,
            **own[journey.wish.spec],
        }
        for number, journey in enumerate(journeys)
    ]


def _ids(journeys: Sequence[Journey], remarks: Remarks) -> list[str]:
    """SUMO allows ids that we do not, such as one that begins with a minus sign."""
    ids = [journey.wish.id for journey in journeys]
    taken = set(ids)
    for number, given in enumerate(ids):
        try:
            check_id(given)
        except InputError:
            ids[number] = f"vehicle {number + 1}"
            while ids[number] in taken:
                ids[number] += "+"
            remarks.add(
                "{} of the vehicles are renamed, as a scenario cannot have their id",
                example=f"{quoted(given)} to {quoted(ids[number])}",
            )
    return ids
