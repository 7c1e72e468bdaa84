"""From a seed to a junction with faults."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from scenario_sim.generate import random_junction
from scenario_sim.scenario import Fault, Network, Noise, Scenario, Vehicle

_FAULTS_BEGIN_BY = 18.0  # seconds; most vehicles are in the junction or near it until then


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
