"""Our reading of the maps in the folder `$MAPS`, against that of other people's libraries."""

import json
import logging
import os
import re
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import networkx as nx
import numpy as np
import shapely

from benchmarks.page import publish, table
from harness import other_readers
from intersection_scenarios.maps.junctions import Junction, find_junctions
from intersection_scenarios.maps.readers import read_map

_HEADER = ("Map", "Lanes", "Links", "Movements", "Furthest apart", "Our warnings")


def main() -> None:
    if not (folder := os.environ.get("MAPS")):
        print("Skipped: set MAPS to a folder of maps.")
        return
    logging.disable(logging.WARNING)
    publish("map_readers", table(_HEADER, map(row, sorted(Path(folder).iterdir()))))


def row(file: Path) -> list[object]:
    graph = read_map(file)
    lines, links = _theirs(file, re.findall(r"tude (-?[\d.]+)", graph.frame))
    network = nx.DiGraph(links)
    network.add_nodes_from(lines)
    junctions = find_junctions(graph)
    ours = {(each.id, route[0], route[-1]) for each in junctions for route in each.routes}
    theirs = {way for each in junctions for way in _movements(network, each, graph.marks_junctions)}
    apart = [
        shapely.hausdorff_distance(*map(_line, (graph.lanes[id].centre, lines[id])))
        for id in lines.keys() & graph.lanes.keys()
    ]
    return [
        file.name,
        _compared(set(graph.lanes), set(lines)),
        _compared(set(graph.links.edges), set(network.edges)),
        _compared(ours, theirs),
        f"{max(apart, default=0.0):.2f} m",
        "; ".join(line.partition(":")[0] for line in graph.warnings),
    ]


def _theirs(file: Path, origin: list[str]) -> tuple[dict[str, list[list[float]]], list[list[str]]]:
    """commonroad-io pins a protobuf that CP-SAT cannot use, so it has a Python of its own."""
    is_apart = other_readers.format_of(file) == "commonRoad"
    python = os.environ.get("COMMONROAD_PYTHON", sys.executable) if is_apart else sys.executable
    command = [python, "-I", other_readers.__file__, file.resolve(), *origin]
    with TemporaryDirectory() as folder:  # pyxodr leaves plots of its errors where it runs
        done = subprocess.run(command, capture_output=True, check=True, cwd=folder)
    return tuple(json.loads(done.stdout))


def _movements(links: nx.DiGraph, junction: Junction, is_marked: bool) -> set[tuple[str, str, str]]:
    """Each entry with each exit that it reaches, by their links and our outline of the junction."""
    inside = set(junction.lanes) & set(links)
    within, found = links.subgraph(inside), set()
    for first in inside:
        entries = set(links.pred[first]) - inside if links.pred[first] or is_marked else {first}
        for last in {first} | nx.descendants(within, first) if entries else ():
            exits = set(links.succ[last]) - inside if links.succ[last] or is_marked else {last}
            found |= {(junction.id, entry, exit) for entry in entries for exit in exits}
    return found


def _line(points: object) -> shapely.LineString:
    points = np.array(points)[:, :2]
    return shapely.linestrings(points if len(points) > 1 else points[[0, 0]])


def _compared(ours: set[object], theirs: set[object]) -> str:
    more = [f"+{len(ours - theirs)}"] * bool(ours - theirs)
    fewer = [f"\N{MINUS SIGN}{len(theirs - ours)}"] * bool(theirs - ours)
    return " ".join([str(len(ours & theirs)), *more, *fewer])
