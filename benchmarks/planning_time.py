"""The time of a whole plan for twenty vehicles."""

from dataclasses import replace
from statistics import median

from benchmarks.clock import timed
from benchmarks.page import publish, table
from intersection_planner import PlannerSettings, Solution, plan_trips
from intersection_planner.warm_up import warm_up
from intersection_scenarios import Scenario, load_scenario
from intersection_scenarios.generate import random_junction

_REPEATS = 30


def main() -> None:
    warm_up(PlannerSettings())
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
