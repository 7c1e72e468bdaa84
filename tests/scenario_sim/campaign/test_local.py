from scenario_sim.campaign.local import local_trials
from tests.scenario_sim.campaign.tools import DEADLY_SEED, deadly, undriven


def test_a_trial_that_kills_every_process_is_a_failure_and_the_others_go_on():
    trials = list(local_trials(range(6), 2, deadly))
    assert sorted(trial.seed for trial in trials) == list(range(6))
    assert [trial.seed for trial in trials if "died every time" in trial.error] == [DEADLY_SEED]


def test_a_trial_that_raises_is_a_failure():
    [trial] = local_trials([0], 2, range(0).index)
    assert trial.error.startswith("crashed: ValueError")


def test_each_job_is_one_process_for_all_its_trials():
    assert len({trial.error for trial in local_trials(range(20), 3, undriven)}) == 3
