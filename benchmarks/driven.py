"""What a passing order is worth once it is driven in closed loop."""

from dataclasses import replace

import numpy as np

from benchmarks.page import publish, table
from harness import SHARED
from intersection_planner import plan_trips
from intersection_scenarios import Scenario, load_scenario
from intersection_scenarios.generate import random_junction
from scenario_sim.closed_loop import ClosedLoop
from scenario_sim.run import summarise

_ANGLET = SHARED / "scenarios" / "anglet_twelve.yaml"
_JUNCTIONS = 6
_CHOICES = {
    "`fcfs`": {"algorithm": "fcfs"},
    "`incremental`": {"algorithm": "incremental"},
    "`refined`": {},
    "`refined`, `delay`": {"objective": "delay"},
    "`refined`, `relative`": {"timing": "relative"},
}


def main() -> None:
    groups = {
        f"{_JUNCTIONS} mixed queues, 50 km/h": [
            random_junction(seed, mixed=True, max_speed=13.9) for seed in range(_JUNCTIONS)
        ],
        "`city_twenty`": [load_scenario("city_twenty")],
    }
    if _ANGLET.exists():
        groups["Anglet, 12 cars, 30 km/h"] = [load_scenario(str(_ANGLET))]
    else:
        print(f"Left out Anglet: there is no {_ANGLET}.")
    rows = []
    for name, scenarios in groups.items():
        for label, settings in _CHOICES.items():
            runs = np.array(
                [_drive(replace(s, planner=replace(s.planner, **settings))) for s in scenarios]
            )
            times = [f"{value:.1f}" for value in runs[:, :3].mean(axis=0)]
            rows.append([name, label, *times, f"{runs[:, 3].sum():.0f} of {len(runs)}"])
    header = ["Scenario", "Planner", "Makespan at top speed, s", "Last arrival, s", "Mean trip, s"]
    publish("driven", table([*header, "Clean runs"], rows))


def _drive(scenario: Scenario) -> tuple[float, float, float, bool]:
    makespan = plan_trips(scenario.trips, scenario.planner, scenario.speeds).makespan
    summary = summarise(ClosedLoop(scenario).finish())
    last = max(vehicle["trip_time_s"] or np.inf for vehicle in summary["vehicles"].values())
    return makespan, last, summary["mean_trip_time_s"], summary["ok"]
