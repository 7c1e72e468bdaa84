import json
from dataclasses import replace
from functools import partial

from intersection_planner import Coordinator
from scenario_sim import campaign
from scenario_sim.campaign.folder import complete_campaign
from scenario_sim.campaign.local import local_trials
from scenario_sim.cli.main import execute
from scenario_sim.scenario import load_scenario
from tests.builders import assert_clean, drive
from tests.safety.without_clearances import TrustingCoordinator


def test_a_slice_of_the_campaign_is_clean(tmp_path):
    assert execute(["campaign", "--runs", "12", "--out", str(tmp_path)]) == 0
    totals = json.loads((tmp_path / "campaign.json").read_text())
    assert (totals["runs"], totals["failures"], totals["vehicles_short_of_goal"]) == (12, [], 0)
    assert totals["least_gap_m"] > 0


def test_without_clearances_the_same_faults_cause_collisions():
    trials = list(campaign.run_trials(range(6), 2, TrustingCoordinator))
    assert sum(bool(trial.summary["collisions"]) for trial in trials) >= 2


def test_without_clearances_and_without_faults_nothing_touches():
    calm = replace(campaign.faulty_junction(4), faults=())
    assert_clean(drive(calm, coordinator=TrustingCoordinator(calm.planner)))


class HaltingCoordinator(Coordinator):
    """Stops everybody for good after three seconds."""

    steps = 0

    def step(self):
        self.steps += 1
        if self.steps > 30:
            self.halted = True
        return super().step()


def test_a_failure_is_saved_as_a_scenario_that_reproduces_it(tmp_path, capsys):
    run = partial(campaign.run_trial, coordinator=HaltingCoordinator)
    complete_campaign(tmp_path, range(5, 6), partial(local_trials, jobs=1, run=run))
    capsys.readouterr()
    # The command finds the campaign finished, and gives its verdict.
    assert execute(["campaign", "--runs", "1", "--seed", "5", "--out", str(tmp_path)]) == 1
    assert f"FAILED: intersection run {tmp_path / 'campaign_5.yaml'}" in capsys.readouterr().out
    [failure] = json.loads((tmp_path / "campaign.json").read_text())["failures"]
    saved = load_scenario(tmp_path / "campaign_5.yaml")
    again = drive(saved, coordinator=HaltingCoordinator(saved.planner))
    assert again["short_of_goal"]
    for key in ("short_of_goal", "duration_s", "least_gap_m", "max_tracking_error_m"):
        assert again[key] == failure["summary"][key]
