"""The time between cars in one full lane at 50 km/h, in closed loop."""

from statistics import fmean

import numpy as np

from benchmarks.delays import Outcome, our_faults
from benchmarks.kept import only_sumo
from benchmarks.our_side import REFINED, drive
from benchmarks.page import publish, table
from intersection_scenarios import Scenario, scenario_from_data
from intersection_scenarios.format.keys import VERSION

_LENGTH, _SPEED = 300.0, 13.89
_CARS, _SETTLING = 40, 10
_END = 300.0


def main() -> None:
    if only_sumo():
        return
    queue = scenario()
    runs = drive([(row, queue, _END) for row in REFINED])
    header = [
        "`hardest_decel`",
        "Mean headway, s",
        "Longest, s",
        "Cars an hour",
        "Mean speed, km/h",
    ]
    rows = [[row.brakes, *_cells(run)] for row, run in zip(REFINED, runs, strict=True)]
    publish(
        "lane_headway",
        f"### A full lane\n\n`python -m benchmarks lane_headway`. {_CARS} default cars queue "
        f"outside a straight road of {_LENGTH:.0f} m, and enter at 50 km/h. Headways are taken at "
        f"its end, after the first {_SETTLING} cars.\n\n{table(header, rows)}"
        f"\n\n{our_faults(runs)}",
    )


def scenario(cars: int = _CARS) -> Scenario:
    return scenario_from_data(
        {
            "version": VERSION,
            "name": "full_lane",
            "planner": {"objective": "delay"},
            "defaults": {"max_speed": _SPEED, "at_goal": "leave"},
            "paths": {"road": [[0.0, 0.0], [_LENGTH, 0.0]]},
            "vehicles": [
                {"id": f"car{n}", "path": "road", "speed": _SPEED, "depart": n / 1000}
                for n in range(cars)
            ],
        }
    )


def _cells(run: Outcome) -> list[str]:
    if run.unserved:
        raise RuntimeError(f"{run.unserved} cars had not arrived after {_END:.0f} s")
    arrivals = np.array(run.arrivals)
    headways = np.diff(np.sort(arrivals)[_SETTLING - 1 :])
    speed = 3.6 * _LENGTH / fmean(arrivals - run.departures - run.waits_outside)
    mean = headways.mean()
    return [f"{mean:.2f}", f"{headways.max():.1f}", f"{3600 / mean:.0f}", f"{speed:.1f}"]
