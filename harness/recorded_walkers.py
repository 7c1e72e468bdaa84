"""The pedestrians of the TAF-BW data set at Karlsruhe's junction K729, among coordinated cars."""

from dataclasses import replace
from functools import cache

import numpy as np

from harness import ROOT
from intersection_core import ObjectKind
from intersection_planner import PlannerSettings
from intersection_scenarios import Flow, RoadObject, Scenario, Vehicle
from intersection_scenarios.format.csv_tracks import read_csv_tracks
from intersection_scenarios.maps.importer import import_junction
from intersection_scenarios.maps.junctions import choose_junction
from intersection_scenarios.maps.readers import read_map

FOLDER = ROOT.parent / "shared/maps/tracks"
RECORDINGS = ("004", "013", "015")
DEMAND = 2000.0  # cars an hour
_ORIGIN = 49.01160993928274, 8.43856470258739
_LEAD_IN = 15.0  # seconds


@cache
def junction(vehicles: int = 40, seed: int = 0) -> Scenario:
    graph = read_map(FOLDER / "k729_2022-03-16.osm", origin=_ORIGIN)
    return import_junction(
        graph, choose_junction(graph), "k729", vehicles=vehicles, seed=seed
    ).scenario


@cache
def pedestrians(recording: str, cut_in: bool = False) -> tuple[RoadObject, ...]:
    """From the recording's start, or shortly before its first pedestrian.

    If it is `cut_in` to flowing traffic, those in its first frame appear out of nothing.
    """
    file, kinds = FOLDER / f"vehicle_tracks_{recording}.csv", [ObjectKind.PEDESTRIAN]
    read = read_csv_tracks(file, prefix="", kinds=kinds, begin=0.0, shift=(0.0, 0.0))
    first = min(each.begin for each in read)
    later = (_LEAD_IN if cut_in else min(first, _LEAD_IN)) - first
    return tuple(replace(each, track=each.track + np.array([later, 0, 0])) for each in read)


def replay(recording: str, seed: int, cut_in: bool = False) -> Scenario:
    """Twelve cars queue at the start. More come at speed, on every movement alike."""
    mapped, people = junction(), pedestrians(recording, cut_in)
    trips = {each.path: each.trip.changed(start=0.0) for each in mapped.vehicles}
    flows = tuple(
        Flow(
            Vehicle(trip, path, float(trip.speed_limits[0])).repeated(f"way{n}", 0.0),
            *(DEMAND / len(trips), 0.0, max(each.end for each in people)),
        )
        for n, (path, trip) in enumerate(trips.items())
    )
    return replace(
        mapped,
        vehicles=junction(12, seed).vehicles,
        flows=flows,
        planner=PlannerSettings(objective="delay"),
        objects=people,
    ).with_seed(seed)
