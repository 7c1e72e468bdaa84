"""A scenario's traffic, driven in closed loop with NMPC."""

from collections.abc import Hashable
from dataclasses import replace

from benchmarks.delays import Outcome, entry_kind
from intersection_analysis.verdict.summary import describe
from intersection_scenarios import Scenario, Vehicle
from scenario_sim.closed_loop import ClosedLoop
from scenario_sim.run import summarise

ALGORITHMS = ("fcfs", "refined")


class Ours:
    """Each kind of vehicle is first driven alone."""

    def __init__(self) -> None:
        self._alone: dict[Hashable, float] = {}

    def run(self, scenario: Scenario, algorithm: str, end: float) -> Outcome:
        alone = [self._time_alone(scenario, vehicle) for vehicle in scenario.vehicles]
        loop = ClosedLoop(replace(scenario, planner=replace(scenario.planner, algorithm=algorithm)))
        while not loop.run.finished and loop.run.world.time < end:
            loop.step()
        summary = summarise(loop.run)
        print(f"{algorithm}: {describe(summary)}", flush=True)
        figures = [summary["vehicles"][trip.id] for trip in scenario.trips]
        return Outcome(
            departures=[each["departure_s"] for each in figures],
            waits_outside=[each["wait_outside_s"] for each in figures if each["arrived"]],
            arrivals=[
                each["departure_s"] + each["trip_time_s"] if each["arrived"] else None
                for each in figures
            ],
            alone=alone,
            end=end,
            collisions=len(summary["collisions"]),
        )

    def _time_alone(self, scenario: Scenario, vehicle: Vehicle) -> float:
        if (kind := entry_kind(vehicle)) not in self._alone:
            solo = replace(scenario, vehicles=(replace(vehicle, depart=0.0),))
            summary = summarise(ClosedLoop(solo).finish())
            if not summary["ok"]:
                raise RuntimeError(f"vehicle {vehicle.trip.id} fails alone: {describe(summary)}")
            self._alone[kind] = summary["mean_trip_time_s"]
        return self._alone[kind]
