import json
import os
import signal

import psutil
import pytest

from intersection_scenarios import load_scenario
from scenario_sim.campaign import Trial
from scenario_sim.campaign.code_version import CODE_VERSION
from scenario_sim.campaign.folder import complete_campaign
from scenario_sim.cli.main import execute
from tests.graph_tools import have_ended, wait_for
from tests.scenario_sim.campaign.tools import COMMAND, SEEDS, recorded_seeds, totals_in


def failing(seeds):
    return (Trial(seed, None, "not driven") for seed in seeds)


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


def resume(folder, *words):
    return execute(["campaign", "--runs", "2", "--out", str(folder), *words])


@pytest.fixture
def begun(tmp_path):
    """The first of two runs is done."""
    complete_campaign(tmp_path / "out", range(2), lambda seeds: failing(seeds[:1]))
    return tmp_path / "out"


def test_a_campaign_resumes_after_each_kind_of_interruption(
    processes, local_totals, tmp_path, capsys
):
    out, kept = tmp_path / "out", ""
    command = [*COMMAND, "--out", str(out)]
    for done, number in enumerate((signal.SIGINT, signal.SIGKILL, signal.SIGTERM), 1):
        campaign = processes.campaign(out, "--jobs", 1)
        wait_for(lambda done=done: len(recorded_seeds(out)) >= done)
        workers = psutil.Process(campaign.pid).children()
        assert execute(command) == 2
        assert "another campaign is running" in capsys.readouterr().err
        # A terminal sends Ctrl-C to the workers too.
        (os.killpg if number == signal.SIGINT else os.kill)(campaign.pid, number)
        status = campaign.wait(120)
        assert workers
        wait_for(lambda workers=workers: have_ended(workers))
        assert "Traceback" not in campaign.log.read_text()
        if number != signal.SIGKILL:
            assert status == 130
            assert totals_in(out)["runs_missing"] > 0
        assert (out / "trials.jsonl").read_text().startswith(kept)
        kept = (out / "trials.jsonl").read_text()
    assert execute(command) == bool(local_totals["failures"])
    assert recorded_seeds(out) == list(SEEDS)
    assert totals_in(out) == local_totals


def test_totals_do_not_depend_on_the_order_in_which_trials_finish(tmp_path):
    forwards = complete_campaign(tmp_path / "a", range(2), failing)
    backwards = complete_campaign(tmp_path / "b", range(2), lambda seeds: failing(seeds[::-1]))
    assert recorded_seeds(tmp_path / "b") == [1, 0]
    assert forwards == backwards


def test_what_a_kill_left_half_written_does_no_harm(begun):
    with (begun / "trials.jsonl").open("a") as journal:
        journal.write('{"seed":1,"summary":{"ok":tr')
    (begun / "campaign_0.yaml").rename(begun / ".campaign_0.yaml.123.part")
    assert complete_campaign(begun, range(2), failing)["runs"] == 2
    assert recorded_seeds(begun) == [0, 1]
    assert not list(begun.glob(".*"))
    assert load_scenario(begun / "campaign_0.yaml").name == "campaign_0"


@pytest.mark.parametrize("start", ["", '{"camp', '{"campaign":{"seed":9,"runs":9,"code":""}}\n'])
def test_a_folder_with_no_finished_trial_takes_any_campaign(start, tmp_path):
    (tmp_path / "trials.jsonl").write_text(start)
    complete_campaign(tmp_path, range(1), failing)
    header = json.loads((tmp_path / "trials.jsonl").read_text().splitlines()[0])
    assert header == {"campaign": {"seed": 0, "runs": 1, "code": CODE_VERSION}}


@pytest.mark.parametrize("words", [("--runs", "3"), ("--seed", "1")])
def test_other_seeds_are_refused(words, begun, capsys):
    before = contents(begun)
    assert resume(begun, *words) == 2
    assert f"{begun} holds the campaign of --seed 0 --runs 2" in capsys.readouterr().err
    assert contents(begun) == before


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        (CODE_VERSION, "0123", "another version of the code"),
        ('"summary"', "summary", "trials.jsonl:2 is damaged"),
        ('{"seed":0,"summary"', '{"seed":7,"summary"', "trials.jsonl:2 is damaged"),
        ('"runs"', '"walks"', "trials.jsonl:1 is damaged"),
        ('{"campaign"', "my notes", "trials.jsonl is not a campaign's"),
    ],
    ids=["code", "syntax", "seed", "header", "foreign"],
)
def test_a_journal_of_other_code_or_with_damage_is_refused(old, new, complaint, begun, capsys):
    journal = begun / "trials.jsonl"
    journal.write_text(journal.read_text().replace(old, new))
    before = contents(begun)
    assert resume(begun) == 2
    assert complaint in capsys.readouterr().err
    assert contents(begun) == before


def test_a_foreign_file_is_refused(begun, capsys):
    (begun / "notes.txt").write_text("mine")
    before = contents(begun)
    assert resume(begun) == 2
    assert f"{begun} holds notes.txt" in capsys.readouterr().err
    assert contents(begun) == before


def test_totals_without_a_journal_are_not_overwritten(tmp_path, capsys):
    (tmp_path / "campaign.json").write_text("{}")
    assert resume(tmp_path) == 2
    assert "holds campaign.json" in capsys.readouterr().err
    assert contents(tmp_path) == {"campaign.json": b"{}"}
