"""What the options for watching and recording do to a deployment and to its run folder."""

import sys

import pytest

from intersection_core import InputError
from intersection_core.launching.process import Process
from intersection_core.launching.supervisor import supervise
from intersection_scenarios import load_scenario
from scenario_sim.deployment import recorder, simulation, viewer
from tests.graph_tools import require_ros
from tests.intersection_analysis.ros.recordings import SCENARIO


@pytest.fixture
def old_run(tmp_path):
    (tmp_path / "run" / "bag").mkdir(parents=True)
    for name in ("summary.json", "bag/metadata.yaml", "bag/bag.mcap"):
        (tmp_path / "run" / name).write_text("old")
    return tmp_path / "run"


def contents(folder):
    return sorted(str(file.relative_to(folder)) for file in folder.rglob("*") if file.is_file())


def test_the_plain_graph_of_twenty_is_twenty_two_processes(tmp_path):
    scenario = load_scenario("twenty_vehicles")
    plain = simulation(scenario, tmp_path, markers=False)
    assert len(plain) == 22
    added = [process for process in simulation(scenario, tmp_path) if process not in plain]
    assert [process.executable for process in added] == ["visualiser"]


def test_an_old_run_is_kept_unless_overwriting_is_asked(old_run, tmp_path):
    before = contents(old_run)
    with pytest.raises(InputError, match="not empty"):
        simulation(load_scenario(SCENARIO), tmp_path, out=old_run, record=True)
    with pytest.raises(InputError, match="bag exists"):
        recorder(old_run / "bag", simulated=False)
    assert contents(old_run) == before


@pytest.mark.parametrize(("record", "kept"), [(False, ["summary.json"]), (True, [])])
def test_overwriting_never_pairs_a_bag_with_another_run(old_run, tmp_path, record, kept):
    simulation(load_scenario(SCENARIO), tmp_path, out=old_run, overwrite=True, record=record)
    assert contents(old_run) == kept
    assert not (old_run / "bag").exists()


def test_overwriting_deletes_nothing_of_the_users(old_run, tmp_path):
    (old_run / "bag" / "notes.txt").write_text("mine")
    before = contents(old_run)
    with pytest.raises(InputError, match=r"notes\.txt"):
        simulation(load_scenario(SCENARIO), tmp_path, out=old_run, overwrite=True, record=True)
    assert contents(old_run) == before


def test_recording_needs_a_folder(tmp_path):
    with pytest.raises(InputError, match="give out"):
        simulation(load_scenario(SCENARIO), tmp_path, record=True)


def test_a_display_without_rviz_is_reported(monkeypatch, tmp_path, capsys):
    require_ros()
    monkeypatch.setenv("DISPLAY", ":0")
    monkeypatch.setenv("PATH", str(tmp_path))
    assert viewer(simulated=True) == []
    assert "rviz2 is not installed" in capsys.readouterr().err


def test_the_run_outlives_an_optional_process(tmp_path, capsys):
    def program(code, **role):
        return Process(
            package="", executable=sys.executable, module="", arguments=("-c", code), **role
        )

    mark = tmp_path / "failed"
    failing = program(f"import os; open({str(mark)!r}, 'w'); os._exit(9)", optional=True)
    waiting = f"import os, time\nwhile not os.path.exists({str(mark)!r}): time.sleep(0.05)\n"
    main = program(waiting + "time.sleep(1)", ends_run=True)
    assert supervise([failing, main], tmp_path) == 0
    assert capsys.readouterr().err.count("the run goes on") == 1
