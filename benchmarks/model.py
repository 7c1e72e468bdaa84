"""The model of driven time and its search, against the closed loop and a far longer search."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from tqdm import tqdm

from benchmarks.clock import timed
from benchmarks.page import publish, table
from intersection_core.arrays import Floats
from intersection_planner import PlannerSettings, plan_trips
from intersection_planner.warm_up import warm_up
from intersection_scenarios import Scenario
from intersection_scenarios.generate import random_junction
from scenario_sim.closed_loop import ClosedLoop
from scenario_sim.run import summarise

# The search was tuned on the seeds below 100.
_SEEDS, _LONGER = range(100, 120), 100
_MEASURES = {"makespan": np.max, "delay": np.mean}


class _Run(NamedTuple):
    predicted: Floats
    driven: Floats
    clean: bool


class _Junction(NamedTuple):
    seconds: float
    usual: _Run
    long: _Run


def main() -> None:
    warm_up(PlannerSettings())
    results = {
        objective: [_junction(seed, objective) for seed in tqdm(_SEEDS, objective, disable=None)]
        for objective in _MEASURES
    }
    columns = [_figures(objective, results) for objective in _MEASURES]
    rows = [[label, *(column[label] for column in columns)] for label in columns[0]]
    publish("model", table(["`objective`", *(f"`{each}`" for each in _MEASURES)], rows))


def _junction(seed: int, objective: str) -> _Junction:
    scenario = random_junction(seed, mixed=seed % 2 == 1, max_speed=13.89)
    settings = replace(scenario.planner, objective=objective)
    solution, seconds = timed(plan_trips, scenario.trips, settings)
    longer = replace(settings, time_budget=_LONGER * solution.runtime_s)
    runs = (_drive(replace(scenario, planner=each)) for each in (settings, longer))
    return _Junction(seconds, *runs)


def _drive(scenario: Scenario) -> _Run:
    summary = summarise(ClosedLoop(scenario).finish())
    times = [(v["predicted_trip_time_s"], v["trip_time_s"]) for v in summary["vehicles"].values()]
    return _Run(*np.array(times, dtype=float).T, summary["ok"])


def _figures(objective: str, results: dict[str, list[_Junction]]) -> dict[str, str]:
    own, measure = results[objective], _MEASURES[objective]
    [other] = (junctions for name, junctions in results.items() if name != objective)
    driven = np.array([junction.usual.driven for junction in own])
    error = 100 * np.abs(np.array([junction.usual.predicted for junction in own]) / driven - 1)
    cost = measure(driven, axis=1)
    above = 100 * (cost / [measure(junction.long.driven) for junction in own] - 1)
    rival = np.array([measure(junction.usual.driven) for junction in other])
    milliseconds = 1e3 * np.array([junction.seconds for junction in own])
    clean = sum(junction.usual.clean + junction.long.clean for junction in own)
    return {
        "Last arrival, s": f"{driven.max(axis=1).mean():.2f}",
        "Mean trip, s": f"{driven.mean():.2f}",
        "By its own measure, against the other objective: better, equal, worse": ", ".join(
            str(each.sum())
            for each in (cost < rival - 1e-6, abs(cost - rival) <= 1e-6, cost > rival + 1e-6)
        ),
        "Model's error in one vehicle's arrival: mean, worst": _shares(error),
        f"Above a search {_LONGER} times as long: mean, worst": _shares(above),
        "Time of a whole plan: median, most": (
            f"{np.median(milliseconds):.0f} ms, {milliseconds.max():.0f} ms"
        ),
        "Clean runs": f"{clean} of {2 * len(own)}",
    }


def _shares(values: Floats) -> str:
    return f"{values.mean():.1f} %, {values.max():.1f} %"
