"""Import every junction of every map in a folder with twelve cars, and drive it in closed loop."""

import sys
from pathlib import Path

from tqdm import tqdm

from benchmarks.page import publish, table
from harness import SHARED
from intersection_core.errors import IntersectionError
from intersection_scenarios.maps.importer import import_junction
from intersection_scenarios.maps.junctions import Junction, find_junctions
from intersection_scenarios.maps.lanes import LaneGraph
from intersection_scenarios.maps.readers import read_map
from scenario_sim.closed_loop import ClosedLoop
from scenario_sim.run import summarise

MAPS = SHARED / "maps"
_PATTERNS = ("sumo/*.net.xml", "lanelet2/*.osm", "opendrive/*.xodr", "commonroad/*.xml")
_VEHICLES = 12
_SEEDS = (0, 1, 2)
_HEADER = ("Map", "Junctions", "Movements", "Left out", "Good runs", "Least gap", "Tracking error")


def main() -> None:
    files = [file for pattern in _PATTERNS for file in sorted(MAPS.glob(pattern))]
    if not files:
        print(f"Skipped: there are no maps in {MAPS}.")
        return
    publish("map_junctions", table(_HEADER, map(_row, tqdm(files, unit=" maps", disable=None))))


def _row(file: Path) -> list[object]:
    graph = read_map(file)
    junctions = find_junctions(graph)
    tries = [_drive(graph, junction, seed) for seed in _SEEDS for junction in junctions]
    runs = [run for run in tries if run]
    return [
        file.name,
        len(junctions),
        sum(len(junction.routes) for junction in junctions),
        sum(run["left_out"] for run in runs if run["seed"] == _SEEDS[0]),
        f"{sum(run['ok'] for run in runs)} of {len(tries)}",
        f"{min((run['least_gap_m'] for run in runs), default=0.0):.2f} m",
        f"{max((run['max_tracking_error_m'] for run in runs), default=0.0):.2f} m",
    ]


def _drive(graph: LaneGraph, junction: Junction, seed: int) -> dict[str, float] | None:
    try:
        imported = import_junction(graph, junction, junction.id, vehicles=_VEHICLES, seed=seed)
        summary = summarise(ClosedLoop(imported.scenario).finish())
    except IntersectionError as error:
        print(f"{junction.id}, seed {seed}: {error}", file=sys.stderr)
        return None
    if not summary["ok"]:
        faults = [summary[key] for key in ("collisions", "broken_limits", "short_of_goal")]
        print(f"{junction.id}, seed {seed}: {faults}", file=sys.stderr)
    figures = {key: summary[key] for key in ("ok", "least_gap_m", "max_tracking_error_m")}
    return figures | {"seed": seed, "left_out": len(imported.left_out)}
