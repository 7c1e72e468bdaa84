"""The time of a whole plan, and how time and memory grow with the number of vehicles."""

import multiprocessing
import resource
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from statistics import median

import numpy as np

from benchmarks.clock import timed
from benchmarks.page import publish, table
from intersection_planner import PlannerSettings, Solution, plan_trips
from intersection_planner.warm_up import warm_up
from intersection_scenarios import Scenario, load_scenario
from intersection_scenarios.generate import random_junction

_REPEATS = 30
_SIZES, _SEEDS = (20, 50, 100, 200), 3


def main() -> None:
    warm_up(PlannerSettings())
    _twenty_vehicles()
    _growth()


def _twenty_vehicles() -> None:
    twenty = load_scenario("twenty_vehicles")
    groups = {
        f"{_REPEATS} random junctions": [random_junction(seed) for seed in range(_REPEATS)],
        "`city_twenty`": [load_scenario("city_twenty")] * _REPEATS,
        "`twenty_vehicles`, defaults": [replace(twenty, planner=PlannerSettings())] * _REPEATS,
        "`twenty_vehicles`, the paper's settings": [twenty] * _REPEATS,
    }
    rows = []
    for name, scenarios in groups.items():
        seconds = [timed(_plan, scenario)[1] for scenario in scenarios]
        rows.append([name, *(f"{1e3 * f(seconds):.0f} ms" for f in (min, median, max))])
    publish("planning_time", table(["Scenario", "Least", "Median", "Most"], rows))


def _plan(scenario: Scenario) -> Solution:
    """With new trips, so that their speed limits are worked out again."""
    trips = [trip.changed() for trip in scenario.trips]
    return plan_trips(trips, scenario.planner, scenario.speeds)


def _growth() -> None:
    rectangles, seconds, peaks = zip(*map(_measure_apart, _SIZES), strict=True)
    rows = [
        [size, f"{count:,}", f"{time:.3f} s", f"{peak:.0f} MB"]
        for size, count, time, peak in zip(_SIZES, rectangles, seconds, peaks, strict=True)
    ]
    slopes = np.diff(np.log(seconds)) / np.diff(np.log(_SIZES))
    fitted = np.polyfit(np.log(_SIZES), np.log(seconds), 1)[0]
    text = table(["Vehicles", "Rectangles", "Time", "Peak memory of the process"], rows)
    steps = ", ".join(f"{slope:.2f}" for slope in slopes)
    publish(
        "growth", f"{text}\n\nTime grows as N^{fitted:.2f}; from row to row the powers are {steps}."
    )


def _measure_apart(vehicles: int) -> tuple[int, float, float]:
    """In a process of its own, because a peak of memory is never forgotten."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        return process.submit(_measure, vehicles).result()


def _measure(vehicles: int) -> tuple[int, float, float]:
    warm_up(PlannerSettings())
    rectangles, seconds = [], []
    for seed in range(_SEEDS):
        solution, spent = timed(_plan, random_junction(seed, vehicles))
        rectangles.append(len(solution.order.conflicts.zone))
        seconds.append(spent)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return median(rectangles), median(seconds), peak
