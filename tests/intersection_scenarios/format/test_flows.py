import json

import numpy as np
import pytest
from scipy import stats

from intersection_core import Trip, VehicleSpec
from intersection_core.errors import InputError
from intersection_scenarios import scenario_text
from intersection_scenarios.format.model import overridden
from intersection_scenarios.generate import busy_junction
from scenario_sim.cli.main import execute
from tests.intersection_scenarios.format.samples import SMALLEST

FLOW = f"{SMALLEST}flows:\n  - {{path: east, per_hour: 1800, begin: 100, end: 160, speed: 2}}\n"


def timetable(scenario):
    return [(each.trip.checksum, each.speed, each.depart) for each in scenario.vehicles]


def test_only_those_that_start_on_the_road_must_be_apart(load):
    scenario = load(SMALLEST + "  - {id: b, path: east, depart: 0.5, length: 5}\n")
    assert [vehicle.depart for vehicle in scenario.vehicles] == [0, 0.5]
    assert scenario.trips[0].points is scenario.trips[1].points
    assert scenario.continuous
    assert not load(SMALLEST).continuous


def test_a_flow_is_a_poisson_process_between_its_begin_and_end(load):
    drawn = load(FLOW.replace("1800", "360").replace("160", "20100")).vehicles[1:]
    times = np.array([vehicle.depart for vehicle in drawn])
    assert 100 < times.min() < times.max() <= 20100
    assert stats.kstest(np.diff(times), stats.expon(scale=10).cdf).pvalue > 0.01
    last = drawn[-1]
    alone = Trip(
        f"east_{len(drawn)}", [[-50, 0], [50, 0]], VehicleSpec(hardest_decel=4), leaves=True
    )
    assert (last.trip.checksum, last.speed) == (alone.checksum, 2)


def test_another_seed_draws_what_a_file_with_that_seed_would_and_saving_keeps_it(load):
    redrawn = overridden(load(FLOW), {"seed": 5})
    assert timetable(redrawn) == timetable(load(FLOW + "seed: 5")) != timetable(load(FLOW))
    assert timetable(load(scenario_text(redrawn))) == timetable(redrawn)


def test_a_further_flow_leaves_the_first_alone(load):
    more = load(FLOW.replace("flows:\n", "flows:\n  - {id: vans, path: east, per_hour: 99}\n"))
    assert set(timetable(load(FLOW))) < set(timetable(more))


def test_a_fault_may_name_a_drawn_vehicle_for_as_long_as_the_seed_draws_it(load):
    counts = {seed: len(load(f"{FLOW}seed: {seed}").vehicles) - 1 for seed in range(5)}
    most, fewest = max(counts, key=counts.get), min(counts, key=counts.get)
    scenario = load(f"{FLOW}seed: {most}\nfaults: [{{kind: stall, vehicle: east_{counts[most]}}}]")
    with pytest.raises(InputError, match=f"with seed {fewest} there is no vehicle 'east_"):
        overridden(scenario, {"seed": fewest})


def test_plan_takes_those_that_depart_at_time_zero(load, capsys):
    load(FLOW)
    assert execute(["plan", "s.yaml", "--json"]) == 0
    printed = capsys.readouterr()
    assert json.loads(printed.out)["vehicles"] == ["a"]
    assert "depart after time 0" in printed.err
    assert execute(["plan", "rush_hour"]) == 2
    assert "nothing to plan" in capsys.readouterr().err


def test_a_busy_junction_has_the_demand_and_turns_that_it_states():
    scenario = busy_junction(1, demand=5000, duration=3600)
    turns = np.array([trip.path.yaw[-1] - trip.path.yaw[0] for trip in scenario.trips])
    assert len(turns) == pytest.approx(5000, abs=4 * 5000**0.5)
    assert [np.mean(turns > 1), np.mean(turns < -1)] == pytest.approx([0.15, 0.15], abs=0.02)
