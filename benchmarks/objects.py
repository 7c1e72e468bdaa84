"""What people cost the traffic, how long they wait, and what they cost the planner."""

from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from itertools import product
from statistics import fmean

import numpy as np

from benchmarks.clock import timed
from benchmarks.page import publish, table
from harness.walkers import with_crossings, with_jaywalkers, with_strollers
from intersection_core.contract import CONTROL_PERIOD
from intersection_planner import Coordinator, PlannerSettings
from intersection_planner.warm_up import warm_up
from intersection_scenarios import Scenario, Sensing, load_scenario
from intersection_scenarios.generate import busy_junction
from scenario_sim.closed_loop import ClosedLoop
from scenario_sim.run import summarise

_SEEDS = range(2)
_DURATION = 200.0  # seconds for which people come; longer than either scenario's traffic
_NOISY = Sensing(noise=0.05, speed_noise=0.1, delay=0.1, dropouts=0.05)
_HALF_A_CAR = 0.9


def _strollers(apart: float, sensor: Sensing | None, scenario: Scenario) -> Scenario:
    return replace(with_strollers(scenario, apart, _DURATION), sensor=sensor)


def _crossing(*line: tuple[float, float]):
    return partial(with_jaywalkers, duration=_DURATION, line=list(line))


PEOPLE = {
    "Nobody": lambda scenario: scenario,
    "On every pavement, 3 m from the cars' sides": partial(_strollers, 3 + _HALF_A_CAR, None),
    "The same, with a noisy sensor": partial(_strollers, 3 + _HALF_A_CAR, _NOISY),
    "On every pavement, 3 m from the cars' middles": partial(_strollers, 3.0, None),
    "The same again, with a noisy sensor": partial(_strollers, 3.0, _NOISY),
    "Crossing, each in a random place": _crossing(),
    "All crossing one arm, 45 m from the middle": _crossing((-14, -45), (14, -45)),
    "All at its mouth, 19 m from the middle": _crossing((-14, -19), (14, -19)),
    "All through the turns, 11 m from the middle": _crossing((-20, -11), (20, -11)),
    "All through the middle, corner to corner": _crossing((-15, -15), (15, 15)),
}


def _drive(scenario: Scenario) -> dict:
    return summarise(ClosedLoop(scenario).finish())


def _among(case: tuple[str, str, int]) -> dict:
    people, name, seed = case
    return _drive(PEOPLE[people](load_scenario(name).with_seed(seed)))


def delays() -> None:
    names = "city_twenty", "rush_hour"
    cases = list(product(PEOPLE, names, _SEEDS))
    with ProcessPoolExecutor() as pool:
        found = dict(zip(cases, pool.map(_among, cases), strict=True))

    def trip(people: str, name: str) -> float:
        return fmean(found[people, name, seed]["mean_trip_time_s"] for seed in _SEEDS)

    rows = []
    for people in PEOPLE:
        runs = [found[people, name, seed] for name in names for seed in _SEEDS]
        standing = sum(c["verdict"] == "standing" for r in runs for c in r.get("contacts", ()))
        trips = (
            f"{trip(people, name):.1f} s, {trip(people, name) / trip('Nobody', name) - 1:+.1%}"
            for name in names
        )
        rows.append([people, *trips, standing, sum(not run["ok"] for run in runs)])
    header = ["People", *(f"Mean trip in `{name}`" for name in names)]
    publish("object_delays", table([*header, "Walked into a standing car", "Failed runs"], rows))


def _at_crossings(case: tuple[float, int]) -> dict:
    demand, seed = case
    return _drive(with_crossings(busy_junction(seed, demand, 80.0), 120.0, 80.0))


def waits() -> None:
    demands, rows = (2000.0, 10_000.0), []
    with ProcessPoolExecutor() as pool:
        for demand in demands:
            runs = list(pool.map(_at_crossings, [(demand, seed) for seed in range(4)]))
            seconds = [o["wait_s"] for run in runs for o in run["objects"].values()]
            seconds = [each for each in seconds if each is not None]
            figures = (f"{each:.1f} s" for each in np.percentile(seconds, [50, 95, 100]))
            verdicts = Counter(contact["verdict"] for run in runs for contact in run["contacts"])
            failed = sum(not run["ok"] for run in runs)
            rows.append([f"{demand:,.0f}", len(seconds), *figures, verdicts["standing"], failed])
    header = ["Cars an hour", "Walkers", "Median wait", "95th percentile", "Longest"]
    publish("object_waits", table([*header, "Walked into a standing car", "Failed runs"], rows))


def _steps(scenario: Scenario) -> list:
    seconds = []

    class Timed(Coordinator):
        def step(self):
            clearances, taken = timed(super().step)
            seconds.append(taken)
            return clearances

    loop, counts = ClosedLoop(scenario, planner=Timed), []
    while loop.run.world.time < 60.0:
        loop.step()
        if loop.run.world.time > 20.0:
            around = loop.run.surroundings
            counts.append(
                (loop.run.world.on_road.sum(), len(around.users.present) if around else 0)
            )
    periods = np.percentile(np.array(seconds[-len(counts) :]) / CONTROL_PERIOD, [50, 99, 100])
    return [*(f"{mean:.0f}" for mean in np.mean(counts, axis=0)), *(f"{p:.2f}" for p in periods)]


def steps() -> None:
    warm_up(PlannerSettings())
    rows = []
    for demand in (3600.0, 9000.0):
        empty = busy_junction(0, demand, 80.0)
        crossing = with_jaywalkers(empty, 80.0, every=10.0).objects
        strolling = with_strollers(empty, 3.9, 80.0, spacing=20.0).objects
        rows += [_steps(empty), _steps(replace(empty, objects=crossing + strolling))]
    header = [
        "Cars on the road",
        "Objects",
        "Median, in control periods",
        "99th percentile",
        "Most",
    ]
    publish("object_steps", table(header, rows))


def main() -> None:
    steps()
    waits()
    delays()
