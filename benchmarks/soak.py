"""Ten thousand vehicles with faults, in one run that writes its trace."""

import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import psutil

from benchmarks.page import publish, table
from intersection_analysis.verdict.summary import describe
from intersection_scenarios import Fault, Network, Noise, Scenario
from intersection_scenarios.generate import busy_junction
from scenario_sim.campaign import with_sensors
from scenario_sim.closed_loop import ClosedLoop
from scenario_sim.run import summarise
from scenario_sim.run_log import RunLog

DEMAND = 2400.0
FAULTY = 0.02  # the share of vehicles that get each kind of fault


def faulty_traffic(count: int) -> Scenario:
    calm = busy_junction(0, DEMAND, 1.3 * count * 3600 / DEMAND)
    noise, random = Noise(position=0.03), np.random.default_rng(0)
    vehicles = with_sensors(sorted(calm.vehicles, key=lambda v: v.depart)[:count], noise, 0.0)
    faults = tuple(
        Fault(
            kind=kind,
            vehicle=vehicle.trip.id,
            at=vehicle.depart + random.uniform(0, 15),
            duration=random.uniform(1, 10),
            speed=3.0,
        )
        for vehicle in vehicles
        for kind in ("stall", "blackout", "slow")
        if random.random() < FAULTY
    )
    network = Network(delay=0.2, loss=0.1)
    return replace(calm, flows=(), vehicles=vehicles, faults=faults, noise=noise, network=network)


def main(count: int = 10_000) -> None:
    scenario, memory = faulty_traffic(count), []
    with tempfile.TemporaryDirectory() as folder:
        loop = ClosedLoop(scenario, log=RunLog(Path(folder)))
        while not loop.run.finished:
            loop.step()
            if loop.run.arrived >= (len(memory) + 1) * count / 10:
                memory.append(round(psutil.Process().memory_info().rss / 1e6))
                print(f"{loop.run.arrived} arrived, {memory[-1]} MB", flush=True)
        summary = summarise(loop.run)
    print(describe(summary))
    rows = [
        ["Vehicles that arrived", f"{count - len(summary['short_of_goal']):,} of {count:,}"],
        ["Simulated hours", f"{summary['duration_s'] / 3600:.1f}"],
        ["Faults", len(scenario.faults)],
        ["Pairs that touched", len(summary["collisions"])],
        ["Broken limits", len(summary["broken_limits"])],
        ["Least gap, m", summary["least_gap_m"]],
        ["Resident MB after each tenth of the vehicles", ", ".join(map(str, memory))],
    ]
    publish("soak", table(["Soak", ""], rows))
