import math
from functools import cache

import pytest
import yaml

from intersection_scenarios import scenario_from_data, scenario_text
from scenario_sim.campaign import faulty_junction

SEEDS = range(12)
drawn = cache(faulty_junction)


def test_fleets_mix_brakes_and_every_kind_of_hardest_decel():
    fleets = [[trip.spec for trip in drawn(seed).trips] for seed in SEEDS]
    brakes = [[spec.max_decel for spec in fleet] for fleet in fleets]
    assert any(min(each) < 3 and max(each) > 5 for each in brakes)
    specs = [spec for fleet in fleets for spec in fleet]
    assert any(spec.hardest_decel == spec.max_decel for spec in specs)
    assert any(spec.hardest_decel >= 8 for spec in specs)
    assert any(spec.hardest_decel == 0 for spec in specs)


def test_just_those_that_may_stop_dead_do():
    for scenario in map(drawn, SEEDS):
        known = {trip.id: trip.spec.hardest_decel for trip in scenario.trips}
        for stall in (fault for fault in scenario.faults if fault.kind == "stall"):
            assert stall.decel == (None if known[stall.vehicle] else math.inf)


def test_stalls_are_added_at_bad_moments_and_the_other_faults_stay():
    kinds = set()
    for seed in SEEDS:
        usual, faults = faulty_junction(seed, braking=False).faults, drawn(seed).faults
        kept, added = faults[: len(usual)], faults[len(usual) :]
        assert [(f.kind, f.vehicle, f.at) for f in kept] == [
            (f.kind, f.vehicle, f.at) for f in usual
        ]
        assert added
        for stall, other in zip(added[::2], added[1::2], strict=True):
            assert stall.kind == "stall"
            near = abs(other.at - stall.at) < 0.41
            assert other.active(stall.at) if other.kind == "blackout" else near
            kinds.add(other.kind)
    assert kinds == {"blackout", "restart_planner", "restart_tracker"}


@pytest.mark.parametrize("seed", SEEDS[:4])
def test_a_drawn_scenario_can_be_saved(seed):
    again = scenario_from_data(yaml.safe_load(scenario_text(drawn(seed))))
    assert [trip.spec for trip in again.trips] == [trip.spec for trip in drawn(seed).trips]
    assert again.faults == drawn(seed).faults
