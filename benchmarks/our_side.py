"""A scenario's traffic, driven in closed loop with NMPC."""

import time
from collections.abc import Hashable, Sequence
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks.delays import Outcome
from benchmarks.kept import Job, digest, results
from intersection_analysis.verdict.summary import describe
from intersection_scenarios import Scenario, Vehicle
from scenario_sim.closed_loop import ClosedLoop
from scenario_sim.run import summarise

BRAKES = {"= `max_decel`": 0.0, "8 m/s²": 8.0, "unknown": None}
"""Each `hardest_decel`, unless `max_decel` is more."""


class Row(NamedTuple):
    algorithm: str
    brakes: str

    @property
    def title(self) -> str:
        return f"Ours: `{self.algorithm}`, `hardest_decel` {self.brakes}"

    def applied_to(self, scenario: Scenario) -> Scenario:
        return replace(
            scenario,
            planner=replace(scenario.planner, algorithm=self.algorithm),
            vehicles=tuple(_braking(each, BRAKES[self.brakes]) for each in scenario.vehicles),
        )


REFINED = tuple(Row("refined", brakes) for brakes in BRAKES)
ROWS = (*REFINED, REFINED[0]._replace(algorithm="fcfs"))


def drive(runs: Sequence[tuple[Row, Scenario, float]]) -> list[Outcome]:
    """Each scenario until its end, in seconds. Each kind of vehicle is first driven alone."""
    solos = {id(scenario): _solos(scenario) for _, scenario, _ in runs}
    alone = {key: _figures(jobs) for key, jobs in solos.items()}
    jobs = [_job(row.applied_to(scenario), end) for row, scenario, end in runs]
    return [
        Outcome(**figures, alone=[each["arrivals"][0] for each in alone[id(scenario)]])
        for (_, scenario, _), figures in zip(runs, _figures(jobs), strict=True)
    ]


def _braking(vehicle: Vehicle, hardest: float | None) -> Vehicle:
    spec = vehicle.trip.spec
    spec = replace(spec, hardest_decel=0.0 if hardest is None else max(hardest, spec.max_decel))
    return replace(vehicle, trip=vehicle.trip.changed(spec=spec))


def _solos(scenario: Scenario) -> list[Job]:
    """For each vehicle. They serve every row and seed, which matter only where vehicles meet."""
    planner = replace(scenario.planner, seed=0)
    jobs: dict[Hashable, Job] = {}
    kinds = [(each.trip.kind, each.trip.start, each.speed) for each in scenario.vehicles]
    for kind, vehicle in dict(zip(kinds, scenario.vehicles, strict=True)).items():
        solo = replace(scenario, planner=planner, vehicles=(vehicle.repeated("alone", 0.0),))
        jobs[kind] = _job(solo, None)
    return [jobs[kind] for kind in kinds]


def _job(scenario: Scenario, end: float | None) -> Job:
    vehicles = (
        digest(
            *(v.trip.id, v.depart, v.speed, v.tyres, v.trip.spec, v.trip.points.tobytes()),
            *(v.trip.start, v.trip.goal, v.trip.leaves, v.trip.stretches),
        )
        for v in scenario.vehicles
    )
    key = digest(
        end, scenario.planner, scenario.faults, scenario.network, scenario.noise, *vehicles
    )
    return Job("ours", key, partial(_measure, scenario, end))


def _measure(scenario: Scenario, end: float | None) -> dict[str, Any]:
    """With no `end` it is a vehicle alone, which must not fail."""
    code, began, loop = _code(), time.process_time(), ClosedLoop(scenario)
    while not loop.run.finished and (end is None or loop.run.world.time < end):
        loop.step()
    summary = summarise(loop.run)
    if end is not None:
        spent = f"{time.process_time() - began:.0f} s of processor time"
        print(f"{scenario.planner.algorithm}, {spent}: {describe(summary)}", flush=True)
    elif not summary["ok"]:
        raise RuntimeError(f"on {scenario.vehicles[0].path}: {describe(summary)}")
    vehicles = [summary["vehicles"][trip.id] for trip in scenario.trips]
    figures = {
        "departures": [each["departure_s"] for each in vehicles],
        "waits_outside": [each["wait_outside_s"] for each in vehicles if each["arrived"]],
        "arrivals": [
            each["departure_s"] + each["trip_time_s"] if each["arrived"] else None
            for each in vehicles
        ],
        "end": end,
        "collisions": len(summary["collisions"]),
        "broken_limits": len(summary["broken_limits"]),
    }
    return {"code": code, "figures": figures}


def _figures(jobs: Sequence[Job]) -> list[dict[str, Any]]:
    found = results(jobs)
    # Not part of the key, or an edited comment would cost hours of runs.
    if any(each["code"] != _code() for each in found):
        _warn_of_other_code()
    return [each["figures"] for each in found]


@cache
def _warn_of_other_code() -> None:
    print("WARNING: src/ has changed since some runs; delete $BENCHMARKS_KEEP/ours to drive anew")


@cache
def _code() -> str:
    files = sorted((Path(__file__).resolve().parents[1] / "src").rglob("*.py"))
    return digest(*(file.read_bytes() for file in files))
