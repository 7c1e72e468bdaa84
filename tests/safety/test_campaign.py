import json
from dataclasses import replace

from scenario_sim import campaign
from scenario_sim.cli.main import execute
from scenario_sim.scenario import Fault
from tests.builders import assert_clean, drive, three_cars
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


def test_a_failure_is_saved_as_a_scenario_that_reproduces_it(tmp_path, monkeypatch):
    hopeless = replace(
        three_cars(noise={"position": 0.02}, network={"loss": 0.2}, seed=5),
        faults=(Fault(kind="stall", vehicle="a", at=3.0),),
    )
    monkeypatch.setattr(campaign, "faulty_junction", lambda seed: hopeless)
    monkeypatch.setattr(campaign.trial, "faulty_junction", lambda seed: hopeless)
    monkeypatch.setattr(campaign, "run_trials", lambda seeds, jobs: map(campaign.run_trial, seeds))
    assert execute(["campaign", "--runs", "1", "--seed", "5", "--out", str(tmp_path / "c")]) == 1
    [failure] = json.loads((tmp_path / "c" / "campaign.json").read_text())["failures"]
    assert (
        execute(["run", str(tmp_path / "c" / "campaign_5.yaml"), "--out", str(tmp_path / "r")]) == 1
    )
    again = json.loads((tmp_path / "r" / "summary.json").read_text())
    for key in ("short_of_goal", "duration_s", "least_gap_m", "max_tracking_error_m"):
        assert again[key] == failure["summary"][key]
