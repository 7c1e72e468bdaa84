import json
import math
from functools import partial

import pytest

from harness.without_clearances import drive_trusting
from intersection_planner import Coordinator
from intersection_scenarios import load_scenario
from intersection_scenarios.format.keys import FAULTS
from scenario_sim import campaign
from scenario_sim.campaign.folder import complete_campaign
from scenario_sim.campaign.local import local_trials
from scenario_sim.cli.main import execute
from scenario_sim.closed_loop import ClosedLoop
from tests.builders import assert_clean, drive


def test_a_slice_of_the_campaign_is_clean(tmp_path):
    assert execute(["campaign", "--runs", "6", "--out", str(tmp_path)]) == 0
    totals = json.loads((tmp_path / "campaign.json").read_text())
    assert (totals["runs"], totals["failures"], totals["vehicles_short_of_goal"]) == (6, [], 0)
    assert totals["least_gap_m"] > 0


def test_without_clearances_the_same_faults_cause_collisions():
    assert any(drive_trusting(seed)["collisions"] for seed in range(6))


def test_without_clearances_and_without_faults_nothing_touches():
    assert_clean(drive_trusting(4, kinds=()))


def test_the_campaign_draws_every_fault_that_the_guarantee_covers():
    drawn = [campaign.faulty_junction(seed, objects=True) for seed in range(6)]
    assert {fault.kind for each in drawn for fault in each.faults} == set(FAULTS) - {"swerve"}
    assert any(each.continuous and each.network.jitter and each.network.repeat for each in drawn)
    vehicles = [vehicle for each in drawn for vehicle in each.vehicles]
    for flaw in ("steer_lag", "steer_delay", "odometry_age", "least_speed"):
        assert {bool(getattr(vehicle.trip.spec, flaw)) for vehicle in vehicles} == {True, False}
    assert any(vehicle.tyres for vehicle in vehicles)


def test_buses_that_queue_side_by_side_have_room_for_their_noise():
    assert ClosedLoop(campaign.faulty_junction(262)).coordinator.plan


def test_a_noisy_speed_teaches_nothing_wrong_to_a_new_tracker_that_pulls_away_in_a_curve():
    assert_clean(drive(campaign.faulty_junction(323, braking=False)))


NEAR_GRIDLOCKS = {
    "a new path is withdrawn": 762,
    "a new path is given the old one's place, and is then withdrawn": 771,
    "noise carries two claims into each other's way at a restart": 721,
}


@pytest.mark.parametrize("name", NEAR_GRIDLOCKS)
def test_nobody_shuts_in_a_vehicle_that_has_no_place_in_the_order_when(name):
    assert_clean(drive(campaign.faulty_junction(NEAR_GRIDLOCKS[name], flawed=False, braking=False)))


class HaltingCoordinator(Coordinator):
    """Stops everybody for good after three seconds."""

    steps = 0

    def step(self):
        self.steps += 1
        clearances = super().step()
        halt = {"hold": -math.inf} if self.steps > 30 else {}
        return {name: clearance._replace(**halt) for name, clearance in clearances.items()}


def test_a_failure_is_saved_as_a_scenario_that_reproduces_it(tmp_path, capsys):
    run = partial(campaign.run_trial, coordinator=HaltingCoordinator)
    complete_campaign(tmp_path, range(5, 6), partial(local_trials, jobs=1, run=run))
    capsys.readouterr()
    # The command finds the campaign finished, and gives its verdict.
    assert execute(["campaign", "--runs", "1", "--seed", "5", "--out", str(tmp_path)]) == 1
    assert f"FAILED: intersection run {tmp_path / 'campaign_5.yaml'}" in capsys.readouterr().out
    [failure] = json.loads((tmp_path / "campaign.json").read_text())["failures"]
    saved = load_scenario(tmp_path / "campaign_5.yaml")
    again = drive(saved, planner=HaltingCoordinator)
    assert again["short_of_goal"]
    for key in ("short_of_goal", "duration_s", "least_gap_m", "max_tracking_error_m"):
        assert again[key] == failure["summary"][key]
