import json

import jsonschema
import pytest
import yaml

from harness import ROOT
from intersection_analysis.verdict.summary import describe
from intersection_core import InputError
from intersection_scenarios import load_scenario, scenario_text
from intersection_scenarios.format.keys import FAULTS
from scenario_sim.cli.main import execute
from tests.builders import PATHS, drive, junction

EVERY_KIND = [
    {"kind": "stall", "vehicle": "a", "duration": 1},
    {"kind": "blackout", "vehicle": "a", "at": 1, "duration": 1},
    {"kind": "slow", "vehicle": "a", "speed": 2, "duration": 2},
    {"kind": "swerve", "vehicle": "a", "steer_rate": -0.01, "at": 0.2, "duration": 0.1},
    {"kind": "new_path", "vehicle": "a", "path": "slow_left", "goal": 80, "at": 2},
    {"kind": "leap", "vehicle": "a", "aside": -3, "at": 4, "duration": 0.5},
    {"kind": "clock_jump", "vehicle": "a", "seconds": -20, "at": 6},
    {"kind": "restart_tracker", "vehicle": "a", "at": 7},
    {"kind": "restart_planner", "at": 8, "duration": 1},
    {"kind": "emergency_stop", "at": 7.5, "duration": 3},
    {"kind": "planning_fails", "at": 9, "duration": 1},
    {"kind": "planning_hangs", "at": 10, "duration": 1},
    {"kind": "sensor_outage", "at": 11, "duration": 1},
]


def with_faults(*faults, **sections):
    paths = PATHS | {"slow_left": PATHS["east_left"] | {"speed_limit": 5}}
    return junction(("a", "east", 30), faults=list(faults), paths=paths, **sections)


def test_every_kind_is_written_read_again_driven_and_reported(tmp_path):
    scenario = with_faults(*EVERY_KIND, network={"jitter": 0.2, "repeat": 0.1})
    assert {fault.kind for fault in scenario.faults} == set(FAULTS)
    file = tmp_path / "all.yaml"
    file.write_text(scenario_text(scenario))
    schema = json.loads((ROOT / "docs" / "scenario.schema.json").read_text())
    jsonschema.validate(yaml.safe_load(file.read_text()), schema)
    again = load_scenario(file)
    assert (again.faults, again.network) == (scenario.faults, scenario.network)
    [before], [after] = ([f.trip for f in each.faults if f.trip] for each in (scenario, again))
    assert (after.checksum, after.spec.max_speed, after.goal) == (before.checksum, 5, 80)
    assert execute(["run", str(file), "--out", str(tmp_path / "run")]) == 0
    assert execute(["report", str(tmp_path / "run"), "--out", str(tmp_path / "run.html")]) == 0


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ({"kind": "leap", "vehicle": "a"}, "needs the key 'ahead' or 'aside'"),
        ({"kind": "leap", "ahead": 3}, "'vehicle' is missing"),
        ({"kind": "leap", "vehicle": "a", "ahead": 3}, "'at' later than 0, when 'a' departs"),
        ({"kind": "leap", "vehicle": "a", "ahead": 0, "at": 1}, "would do nothing"),
        ({"kind": "clock_jump", "vehicle": "a", "seconds": 0}, "would do nothing"),
        ({"kind": "restart_planner", "vehicle": "a"}, "not to a restart_planner"),
        ({"kind": "stall", "vehicle": "a", "goal": 3}, "belongs to a new_path fault"),
        ({"kind": "new_path", "vehicle": "a", "path": "nort"}, "did you mean 'north'"),
        ({"kind": "new_path", "vehicle": "a", "goal": 500}, "goal 500 is not on its path"),
    ],
)
def test_a_wrong_fault_is_refused_with_the_reason(fault, words):
    with pytest.raises(InputError, match=words):
        with_faults(fault)


def test_a_fault_that_no_step_meets_is_named():
    stall = {"kind": "stall", "vehicle": "a"}
    summary = drive(
        with_faults(
            stall | {"at": 0.3, "duration": 0.01},
            stall | {"at": 1.02, "duration": 0.05},
            {"kind": "restart_planner", "at": 1.02, "duration": 0.05},
            stall | {"at": 500},
        )
    )
    assert summary["idle_faults"] == [2, 4]
    assert "fault 4 did nothing" in describe(summary)
