"""Real pedestrians among coordinated cars, and how well they keep to the promise's bounds."""

from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from itertools import product
from statistics import fmean

import numpy as np
import shapely

from benchmarks.page import publish, table
from harness.recorded_walkers import FOLDER, RECORDINGS, junction, pedestrians, replay
from intersection_analysis.verdict.promise import Passage, broken_bound, road_of
from intersection_core.contract import CONTROL_PERIOD
from scenario_sim.closed_loop import ClosedLoop
from scenario_sim.run import summarise

_SEEDS = range(10)
_STOP = 45  # steps: the notice and the stop of a car at 50 km/h
_SHORT_STOP = 20  # at 20 km/h


def _with_and_without(case: tuple[str, int, bool]) -> tuple[dict, dict]:
    scenario = replay(*case)
    alone = replace(scenario, objects=())
    among = summarise(ClosedLoop(scenario).finish())
    begins = {each.id: each.begin for each in scenario.objects}
    among["began_in_a_car"] = [
        hit["object"]
        for hit in among["contacts"]
        if hit["verdict"] != "standing" and hit["time"] < begins[hit["object"]]
    ]
    return among, summarise(ClosedLoop(alone).finish())


def _replays(cut_in: bool) -> list:
    with ProcessPoolExecutor() as pool:
        pairs = list(pool.map(_with_and_without, product(RECORDINGS, _SEEDS, [cut_in])))
    runs = [run for run, _ in pairs]
    contacts = [contact for run in runs for contact in run["contacts"]]
    for contact in contacts:
        if contact["verdict"] != "standing":
            print(contact)
    among, alone = (
        [vehicle["trip_time_s"] for run in side for vehicle in run["vehicles"].values()]
        for side in zip(*pairs, strict=True)
    )
    verdicts = [contact["verdict"] for contact in contacts]
    gaps = [
        person["least_gap_m"]
        for run in runs
        for id, person in run["objects"].items()
        if id not in run["began_in_a_car"] and person["least_gap_m"] is not None
    ]
    return [
        *(len(runs), len(among), among.count(None), sum(len(run["collisions"]) for run in runs)),
        *map(verdicts.count, ("covered", "not_covered")),
        sum(len(run["began_in_a_car"]) for run in runs),
        f"{min(gaps):.2f} m",
        verdicts.count("standing"),
        f"{fmean(filter(None, among)) - fmean(alone):.1f} s, on {fmean(alone):.1f} s",
    ]


def _moments(steps: int):
    """Each place of each pedestrian, with its velocity and the places that follow."""
    for person in (each for recording in RECORDINGS for each in pedestrians(recording)):
        places = person.track[:, 1:]
        for k in range(1, len(places) - 1):
            velocity = (places[k] - places[k - 1]) / CONTROL_PERIOD
            yield person, places[k : k + steps + 1], velocity


def _passage(places: np.ndarray, velocity: np.ndarray) -> Passage:
    poses = np.pad(places, ((0, 0), (0, 1)))
    return Passage(CONTROL_PERIOD * np.arange(len(places)), poses, velocity, corner=0.0)


def bounds() -> None:
    road, rows = road_of(junction().trips, junction().crossings), []
    for title, on_road in (("On the road or at a crossing", True), ("On the pavement", False)):
        row = [title]
        for steps in (_SHORT_STOP, _STOP):
            here = [
                m for m in _moments(steps) if road.intersects(shapely.Point(m[1][0])) == on_road
            ]
            broken = [
                p for p, *motion in here if broken_bound(p.kind, _passage(*motion), road, False)
            ]
            people = f"{len(set(broken))} of {len({person for person, *_ in here})} people"
            row.append(f"{len(broken) / len(here):.1%} of {len(here)} moments; {people}")
        rows.append(row)
    publish("object_bounds", table(["Broke the bounds", "Within 2 s", "Within 4.5 s"], rows))

    def share(least: float, faster: float) -> str:
        broken = [
            (np.hypot(*(places - places[0]).T) > 0.005 + fastest * times).any()
            for _, places, velocity in _moments(_STOP)
            for times in [CONTROL_PERIOD * np.arange(len(places))]
            for fastest in [max(least, np.hypot(*velocity) + faster)]
        ]
        return f"{fmean(broken):.1%}"

    speeds = 1.5, 2.0, 2.5, 3.0, 4.0
    rows = [[f"or {more:g} m/s faster", *(share(v, more) for v in speeds)] for more in (0, 0.5, 1)]
    publish("object_speeds", table(["Any way at", *(f"{v:g} m/s" for v in speeds)], rows))


def main() -> None:
    if not FOLDER.exists():
        print(f"Skipped: there is no {FOLDER}.")
        return
    bounds()
    labels = (
        *("Runs", "Cars", "Cars short of their goal", "Pairs of cars that touched"),
        *("Hits that break the promise", "Hits outside the promise"),
        "Of those, tracks that begin inside a car",
        "Least gap from any other to a moving car",
        *("Walked into a standing car", "Mean delay"),
    )
    rows = zip(labels, _replays(False), _replays(True), strict=True)
    publish("recorded_walkers", table(["", "As recorded", "Cut in to flowing traffic"], rows))
