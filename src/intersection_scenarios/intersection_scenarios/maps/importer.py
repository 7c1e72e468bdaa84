"""One junction of a lane graph as a scenario."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import shapely

from intersection_core.arrays import Floats
from intersection_core.errors import InputError
from intersection_core.settings import check_range
from intersection_planner.settings import PlannerSettings
from intersection_scenarios import Scenario, scenario_from_data
from intersection_scenarios.format.keys import VERSION
from intersection_scenarios.format.limits import MAX_AT_START
from intersection_scenarios.format.text import quoted
from intersection_scenarios.format.write import path_data, yaml_text
from intersection_scenarios.maps.crossings import crossings_section
from intersection_scenarios.maps.junctions import Junction
from intersection_scenarios.maps.lanes import REVERSE, LaneGraph
from intersection_scenarios.maps.like import USUAL_MAX_SPEED, Like, usual_car
from intersection_scenarios.maps.movements import Movement, movements_through
from intersection_scenarios.maps.polylines import simplified
from intersection_scenarios.maps.queues import Queued, queue_vehicles
from intersection_scenarios.maps.remarks import Remarks

USUAL_VEHICLES = 12
_SHORTEST_APPROACH, _LONGEST_APPROACH = 50.0, 10_000.0
_EXIT_LENGTH = 40.0
_QUEUE_GAP = 4.0
_DRAWS = 4
_ROADSIDE = 8.0
_OUTLINE_TOLERANCE = 0.03


@dataclass(frozen=True)
class Imported:
    scenario: Scenario
    text: str
    """The scenario's file. Unlike `scenario_text`, it keeps the paths' speed limits."""
    left_out: dict[str, str]
    """The movements that a car cannot drive, each with the reason."""
    warnings: list[str] = field(default_factory=list)
    """Of whatever else the scenario lacks."""


def import_junction(
    graph: LaneGraph,
    junction: Junction,
    name: str,
    *,
    vehicles: int | None = None,
    seed: int = 0,
    max_speed: float = USUAL_MAX_SPEED,
    like: Like | None = None,
) -> Imported:
    """Without `vehicles`, the usual number or as many as there is room for.

    Without `like` they are the usual car with `max_speed`, both shrunk to the map's scale.
    """
    wanted = USUAL_VEHICLES if vehicles is None else vehicles
    check_range("vehicles", wanted, 1, MAX_AT_START)
    random = np.random.default_rng(PlannerSettings(seed=seed).seed)
    like = like or usual_car(graph.scale, max_speed)
    movements, left_out, queued = _filled(graph, junction, like, wanted, random)
    if len(queued) < (vehicles or 1):
        raise InputError(
            f"the approaches of junction {quoted(junction.id)} have room for "
            f"{len(queued)} vehicles, not {wanted}"
        )
    lines, remarks = [movement.points for movement in movements], Remarks()
    data = {
        "version": VERSION,
        "name": name,
        "seed": seed,
        **like.sections,
        "defaults": {**like.sections["defaults"], "at_goal": "leave"},
        "vehicles": [
            {"id": f"car_{number:02}", "path": vehicle.movement.name, "start": vehicle.start}
            for number, vehicle in enumerate(queued, 1)
        ],
        **crossings_section(graph, lines, remarks),
        "paths": {
            movement.name: path_data(
                movement.points, movement.speed_limit, lengths=[like.spec.length]
            )
            for movement in movements
        },
        "lanes": list(outlines_along(graph, lines)),
    }
    return Imported(scenario_from_data(data), file_text(graph, data), left_out, remarks.lines())


def file_text(graph: LaneGraph, data: Mapping[str, object]) -> str:
    return f"# Coordinates are metres, in this frame: {graph.frame}.\n{yaml_text(data)}"


def _filled(
    graph: LaneGraph, junction: Junction, like: Like, count: int, random: np.random.Generator
) -> tuple[list[Movement], dict[str, str], list[Queued]]:
    """Lengthen the approaches until all vehicles fit, or the map ends."""
    spec, specs = like.spec, [like.spec] * count
    spacing = spec.length + _QUEUE_GAP * spec.scale
    length = max(_SHORTEST_APPROACH * graph.scale, spacing * (count / junction.entries + 2))
    exit_length = _EXIT_LENGTH * graph.scale
    while True:
        movements, left_out = movements_through(graph, junction.lanes, length, exit_length, spec)
        if not movements:
            name, reason = next(iter(left_out.items()))
            raise InputError(
                f"a car can drive no movement of the junction; {quoted(name)}: {reason}"
            )
        queued: list[Queued] = []
        for _ in range(_DRAWS):
            queued = max(
                queued, queue_vehicles(movements, specs, random, margin=like.margin), key=len
            )
            if len(queued) == len(specs):
                return movements, left_out, queued
        longest = max(movement.approach_length for movement in movements)
        if longest < length or 2 * length > _LONGEST_APPROACH:
            return movements, left_out, queued
        length *= 2


def outlines_along(graph: LaneGraph, lines: Sequence[Floats]) -> Iterator[Floats]:
    """The lanes along the lines, cut off a little beyond their ends."""
    paths = shapely.multilinestrings([shapely.linestrings(line) for line in lines])
    shapely.prepare(paths)
    roadside, tolerance = _ROADSIDE * graph.scale, _OUTLINE_TOLERANCE * graph.scale
    window = paths.envelope.buffer(roadside, join_style="mitre")
    for id, lane in graph.lanes.items():
        if id.endswith(REVERSE) or lane.length < tolerance:
            continue
        if not paths.dwithin(shapely.linestrings(lane.centre), roadside):
            continue
        if len(outline := lane.outline) < 4:
            continue
        for part in shapely.get_parts(shapely.polygons(outline).buffer(0) & window):
            if part.area > tolerance * graph.scale:
                yield simplified(shapely.get_coordinates(part.exterior), tolerance)[:-1]
