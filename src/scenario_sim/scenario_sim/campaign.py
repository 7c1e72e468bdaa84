"""Many seeded closed-loop runs with random faults, to look for the one that fails."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from intersection_core.errors import IntersectionError
from intersection_planner import Coordinator, PlannerSettings
from scenario_sim.closed_loop import ClosedLoop
from scenario_sim.generate import random_junction
from scenario_sim.scenario import Fault, Network, Noise, Scenario, Vehicle
from scenario_sim.summary import Summary, summarise

_FAULTS_BEGIN_BY = 18.0  # seconds; most vehicles are in the junction or near it until then


class Trial(NamedTuple):
    seed: int
    summary: Summary | None
    error: str = ""
    """Why the run could not be finished, if there is no summary."""

    @property
    def ok(self) -> bool:
        return bool(self.summary and self.summary["ok"])


def faulty_junction(seed: int) -> Scenario:
    """8 to 20 queued vehicles at 30 to 50 km/h, with stalls, blackouts, bad links and noise."""
    random = np.random.default_rng([seed, 3])

    def up_to(most: float) -> float:
        """The worst value in a quarter of all draws."""
        return round(min(random.uniform(0, most * 4 / 3), most), 3)

    calm = random_junction(
        seed,
        int(random.integers(8, 21)),
        arms=int(random.choice([3, 4, 4, 4])),
        lanes=int(random.choice([1, 2, 2])),
        max_speed=round(8.33 + up_to(5.56), 2),
        mixed=bool(random.random() < 0.5),
        at_goal=str(random.choice(["leave", "leave", "leave", "stop"])),
    )
    noise = Noise(position=up_to(0.05), yaw=up_to(0.002), speed=up_to(0.02) * (seed % 2))
    lag = up_to(0.3) * bool(random.random() < 0.3)
    vehicles = with_sensors(calm.vehicles, noise, lag)
    kinds = ["stall"] * random.integers(1, 4) + ["blackout"] * random.integers(0, 3)
    faults = tuple(
        Fault(
            kind=kind,
            vehicle=vehicles[random.integers(len(vehicles))].trip.id,
            at=round(random.uniform(0, _FAULTS_BEGIN_BY), 1),
            duration=round(random.uniform(0.5, 12.0), 1),
            speed=round(random.uniform(1.0, 4.0), 1) if kind == "slow" else 0.0,
        )
        for kind in kinds + ["slow"] * random.integers(0, 2)
    )
    return replace(
        calm,
        name=f"campaign_{seed}",
        vehicles=vehicles,
        faults=faults,
        network=Network(delay=up_to(0.5), loss=up_to(0.3)),
        noise=noise,
    )


def with_sensors(vehicles: Iterable[Vehicle], noise: Noise, lag: float) -> tuple[Vehicle, ...]:
    """The same vehicles, declaring this noise and actuator lag."""
    changed = []
    for vehicle in vehicles:
        trip = vehicle.trip
        spec = replace(
            trip.spec,
            actuator_lag=lag,
            position_noise=noise.position,
            yaw_noise=noise.yaw,
            speed_noise=noise.speed,
        )
        changed.append(replace(vehicle, trip=trip.changed(spec=spec)))
    return tuple(changed)


def run_trial(
    seed: int, coordinator: Callable[[PlannerSettings], Coordinator] = Coordinator
) -> Trial:
    scenario = faulty_junction(seed)
    try:
        loop = ClosedLoop(scenario, coordinator=coordinator(scenario.planner))
        return Trial(seed, summarise(loop.finish()))
    except IntersectionError as error:
        return Trial(seed, None, str(error))
    except Exception as error:  # A crash is a finding too, and must not end the search.
        return Trial(seed, None, f"crashed: {error!r}")


def run_trials(
    seeds: Iterable[int],
    jobs: int,
    coordinator: Callable[[PlannerSettings], Coordinator] = Coordinator,
) -> Iterator[Trial]:
    """In the order of `seeds`, whatever the number of processes."""
    pool = ProcessPoolExecutor(jobs)
    try:
        yield from pool.map(partial(run_trial, coordinator=coordinator), seeds)
    finally:
        pool.shutdown(cancel_futures=True)


def totals(trials: list[Trial]) -> dict[str, Any]:
    summaries = [trial.summary for trial in trials if trial.summary]
    vehicles = [vehicle for summary in summaries for vehicle in summary["vehicles"].values()]
    return {
        "runs": len(trials),
        "runs_with_errors": len(trials) - len(summaries),
        "vehicles": len(vehicles),
        "driven_s": round(sum(summary["duration_s"] for summary in summaries)),
        **{
            f"runs_with_{key}": sum(bool(summary[key]) for summary in summaries)
            for key in ("collisions", "broken_limits")
        },
        "vehicles_short_of_goal": sum(not vehicle["arrived"] for vehicle in vehicles),
        "least_gap_m": min((summary["least_gap_m"] for summary in summaries), default=None),
        "max_tracking_error_m": max((v["max_tracking_error_m"] for v in vehicles), default=None),
        **{
            key: sum(v[key] for v in vehicles)
            for key in ("solves", "failed_solves", "guarded_steps")
        },
        "failures": [trial._asdict() for trial in trials if not trial.ok],
    }
